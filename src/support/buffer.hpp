// An array of doubles that starts on a cache line, and lies on huge pages if it is large.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>

namespace frkc::detail {

class Buffer {
 public:
  Buffer() = default;
  /// The values are undefined.
  explicit Buffer(std::size_t size);

  /// Makes room for at least `size` values. If that takes new storage, it holds zeros.
  void reserve(std::size_t size);
  [[nodiscard]] double* data() const { return values_.get(); }
  explicit operator bool() const { return values_ != nullptr; }

 private:
  struct Free {
    void operator()(double* values) const { std::free(values); }
  };
  std::unique_ptr<double, Free> values_;
  std::size_t size_ = 0;
};

}  // namespace frkc::detail
