#include "sweep/team.hpp"

#include <omp.h>

#include <atomic>
#include <exception>

#include "sweep/machine.hpp"

namespace frkc::detail::sweep {

void share_out(std::int64_t count, int threads,
               const std::function<void(std::int64_t, int)>& task) {
  if (threads <= 1 || count <= 1) {
    const FlushSubnormals flush;
    for (std::int64_t item = 0; item < count; ++item) task(item, 0);
    return;
  }
  std::atomic<std::int64_t> taken{0};
  std::atomic_flag failed;
  std::exception_ptr failure;
#pragma omp parallel num_threads(threads)
  {
    const FlushSubnormals flush;
    const int thread = omp_get_thread_num();
    try {
      // A thread's first item is always the same one, whose data may still be in its cache.
      for (std::int64_t item = thread; item < count; item = omp_get_num_threads() + taken++) {
        task(item, thread);
      }
    } catch (...) {
      if (!failed.test_and_set()) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace frkc::detail::sweep
