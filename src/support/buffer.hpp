// An array of doubles that starts on a cache line, and lies on huge pages if it is large.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace frkc::detail {

class Buffer {
 public:
  static constexpr std::int64_t huge_page_size = 1 << 18;  ///< in values

  Buffer() = default;
  /// The values are undefined.
  explicit Buffer(std::size_t size);
  Buffer(Buffer&&) = default;
  Buffer& operator=(Buffer&&) = default;

  /// Makes room for at least `size` values. If that takes new storage, it holds zeros.
  void reserve(std::size_t size);
  /// Some of its values as a buffer of their own, which keeps the whole alive.
  [[nodiscard]] Buffer part(std::size_t first, std::size_t size) const;
  [[nodiscard]] double* data() const { return values_.get(); }
  explicit operator bool() const { return values_ != nullptr; }

 private:
  std::shared_ptr<double> values_;
  std::size_t size_ = 0;
};

}  // namespace frkc::detail
