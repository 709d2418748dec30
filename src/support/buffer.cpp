#include "support/buffer.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <new>

namespace frkc::detail {

Buffer::Buffer(std::size_t size) : size_(size) {
  constexpr std::size_t cache_line = 64;
  constexpr std::size_t huge_page = huge_page_size * sizeof(double);
  const std::size_t bytes = std::max(size * sizeof(double), cache_line);
  void* storage = nullptr;
  if (posix_memalign(&storage, bytes < huge_page ? cache_line : huge_page, bytes) != 0) {
    throw std::bad_alloc();
  }
  values_.reset(static_cast<double*>(storage), [](double* values) { std::free(values); });
#ifdef MADV_HUGEPAGE
  if (bytes >= huge_page) madvise(storage, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

Buffer Buffer::part(std::size_t first, std::size_t size) const {
  Buffer inner;
  inner.values_ = {values_, data() + first};
  inner.size_ = size;
  return inner;
}

void Buffer::reserve(std::size_t size) {
  if (values_ && size <= size_) return;
  values_.reset();
  *this = Buffer(size);
  std::fill_n(data(), size, 0.0);
}

}  // namespace frkc::detail
