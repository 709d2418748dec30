// How many threads to use while other programs compete for the cores.
#pragma once

namespace frkc::detail::sweep {

/// A team waits for its slowest thread, so one that shares its core can cost more than it brings.
/// This watches what the team gains, tries fewer threads if that is little, and looks again later,
/// at longer and longer intervals. The number of threads changes no result.
class ThreadGovernor {
 public:
  [[nodiscard]] int threads(int wanted) const {
    return limit_ > 0 && limit_ < wanted ? limit_ : wanted;
  }
  /// Of some work for `wanted` threads: the time that it took, and the processor time of its tasks.
  void note(int wanted, double seconds, double busy_seconds);

 private:
  void judge(int wanted, double gain);

  int limit_ = 0;  ///< 0 for none
  double seconds_ = 0;
  double busy_seconds_ = 0;
  double gain_of_all_ = 0;
  bool was_poor_ = false;
  int windows_left_ = 0;  ///< before the next change
  int patience_ = 0;      ///< the windows for which the last choice was kept
};

}  // namespace frkc::detail::sweep
