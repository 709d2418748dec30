// Fetching the next rows into the cache while a kernel runs.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace frkc::detail::sweep {

/// Asks for memory a few cache lines at a time, between rows of arithmetic, so that the wait for
/// the next plane hides behind the stages of this one.
class Prefetcher {
 public:
  void clear() {
    ranges_.clear();
    next_ = 0;
    lines_ = 0;
  }

  void add(const double* first, std::int64_t count) {
    if (!ranges_.empty() && ranges_.back().end == first) {
      ranges_.back().end += count;
    } else {
      ranges_.push_back({first, first + count});
    }
    lines_ += count / line + 1;
  }

  /// Spreads what was added over this many calls of fetch().
  void spread(std::int64_t calls) { quota_ = std::min(lines_ / calls + 1, most_in_flight); }

  void fetch() {
    for (std::int64_t left = quota_; left > 0 && next_ < ranges_.size();) {
      Range& range = ranges_[next_];
      const std::int64_t lines = std::min(left, (range.end - range.first + line - 1) / line);
      for (std::int64_t i = 0; i < lines; ++i) __builtin_prefetch(range.first + i * line, 0, 2);
      if (range.end - range.first <= lines * line) {
        ++next_;
      } else {
        range.first += lines * line;
      }
      left -= lines;
    }
  }

 private:
  struct Range {
    const double* first;
    const double* end;
  };
  static constexpr std::int64_t line = 8;
  /// More would only wait for a free miss buffer.
  static constexpr std::int64_t most_in_flight = 64;

  std::vector<Range> ranges_;
  std::size_t next_ = 0;
  std::int64_t lines_ = 0;
  std::int64_t quota_ = 0;
};

}  // namespace frkc::detail::sweep
