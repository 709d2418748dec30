#include "sweep/thread_governor.hpp"

#include <algorithm>
#include <utility>

namespace frkc::detail::sweep {

void ThreadGovernor::note(int wanted, double seconds, double busy_seconds) {
  // Several of a scheduler's time slices.
  constexpr double window_seconds = 0.015;
  seconds_ += seconds;
  busy_seconds_ += busy_seconds;
  // A second look at all threads may end as soon as they have lost one such slice to a single one.
  const bool lost = limit_ == 0 && was_poor_ && seconds_ - busy_seconds_ > window_seconds / 5;
  if (seconds_ < window_seconds && !lost) return;
  judge(wanted, busy_seconds_ / seconds_);
  seconds_ = busy_seconds_ = 0;
}

void ThreadGovernor::judge(int wanted, double gain) {
  if (windows_left_ > 0) {
    if (--windows_left_ == 0) limit_ = 0;
  } else if (limit_ == 0) {
    gain_of_all_ = gain;
    const int enough = std::max(1, static_cast<int>(gain + 0.75));
    // One poor window may be only the start of the threads, or first touches of memory.
    if (std::exchange(was_poor_, enough < wanted) && enough < wanted) limit_ = enough;
    if (enough >= wanted) patience_ = 0;
  } else {
    if (gain < 0.9 * gain_of_all_) limit_ = 0;
    windows_left_ = patience_ = std::clamp(3 * patience_, 2, 64);
  }
}

}  // namespace frkc::detail::sweep
