// The rows that kernels fetch into the cache while they run.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "kernel/arguments.hpp"

namespace frkc::detail::sweep {

/// Deals rows out to the calls of a kernel, which fetch them as they go.
class Prefetcher {
 public:
  void clear() { rows_.clear(); }
  /// The offset may lie outside the array.
  void add(const double* array, std::int64_t offset) {
    rows_.push_back(static_cast<kernel::Integer>(reinterpret_cast<std::uintptr_t>(array)) +
                    8 * offset);
  }
  /// Gives each of about this many calls as few of the added rows as will do.
  void spread(std::int64_t calls) {
    next_ = rows_.data();
    end_ = next_ + rows_.size();
    each_ = std::ssize(rows_) > calls ? kernel::most_upcoming : 1;
  }

  void deal(kernel::Arguments& call, int fetches) {
    for (int i = 0; i < kernel::most_upcoming; ++i) {
      call.upcoming[i] = i < std::min(fetches, each_) && next_ != end_ ? *next_++ : 0;
    }
  }

 private:
  std::vector<kernel::Integer> rows_;
  const kernel::Integer* next_ = nullptr;
  const kernel::Integer* end_ = nullptr;
  int each_ = 1;
};

}  // namespace frkc::detail::sweep
