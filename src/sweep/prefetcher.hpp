// The rows that kernels fetch into the cache while they run.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernel/arguments.hpp"

namespace frkc::detail::sweep {

/// Deals rows out evenly to the calls of a kernel, which fetch them as they go.
class Prefetcher {
 public:
  void clear() {
    rows_.clear();
    next_ = 0;
    credit_ = 0;
  }
  /// The offset may lie outside the array.
  void add(const double* array, std::int64_t offset) {
    rows_.push_back(address(array) + 8 * offset);
  }
  /// Spreads what was added over about this many calls.
  void spread(std::int64_t calls) {
    share_ = std::ssize(rows_);
    calls_ = calls;
  }

  /// What a call gets when nothing is due: its own first row, which it fetches to no effect.
  static kernel::Integer idle_row(const kernel::Arguments& call) { return address(call.data(0)); }

  void deal(kernel::Arguments& call, int fetches, bool whole_row) {
    const kernel::Integer idle = idle_row(call);
    if (whole_row) credit_ += share_;
    for (int i = 0; i < fetches; ++i) {
      const bool due = whole_row && credit_ > 0 && next_ < rows_.size();
      call.upcoming[i] = due ? rows_[next_++] : idle;
      if (due) credit_ -= calls_;
    }
  }

 private:
  static kernel::Integer address(const double* values) {
    return static_cast<kernel::Integer>(reinterpret_cast<std::uintptr_t>(values));
  }

  std::vector<kernel::Integer> rows_;
  std::size_t next_ = 0;
  // Each call earns share_ / calls_ rows.
  std::int64_t share_ = 0;
  std::int64_t calls_ = 1;
  std::int64_t credit_ = 0;
};

}  // namespace frkc::detail::sweep
