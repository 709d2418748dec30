#pragma once

#include <algorithm>
#include <array>
#include <functional>

#include "parallel/communicator.hpp"
#include "run/stopwatch.hpp"

namespace frkc::detail::run {

/// The decisions that come from signals and clocks, which differ between ranks. A vote costs a
/// reduction, so ranks hold about five a second and let the other polls pass.
class Ballot {
 public:
  Ballot(Communicator& world, double checkpoint_seconds, std::function<bool()> wants_to_stop)
      : world_(world),
        checkpoint_seconds_(checkpoint_seconds),
        wants_to_stop_(std::move(wants_to_stop)) {}

  /// Collective. Whether the run is to stop.
  bool poll() {
    if (stop_ || ++polls_ < polls_per_vote_) return stop_;
    std::array<double, 3> votes{wants_to_stop_() ? 1.0 : 0.0, since_checkpoint_.seconds(),
                                since_vote_.seconds()};
    world_.maximum(votes);
    stop_ = votes[0] != 0;
    checkpoint_due_ = votes[1] >= checkpoint_seconds_;
    if (world_.size() > 1) {
      const double pause = std::min(0.2, checkpoint_seconds_);
      const double most = std::min(2.0 * polls_, 64.0);
      polls_per_vote_ = static_cast<int>(std::clamp(polls_ * pause / (votes[2] + 1e-9), 1.0, most));
    }
    polls_ = 0;
    since_vote_ = {};
    return stop_;
  }

  [[nodiscard]] bool checkpoint_due() const { return checkpoint_due_; }
  void restart_checkpoint_timer() {
    checkpoint_due_ = false;
    since_checkpoint_ = {};
  }

 private:
  Communicator& world_;
  double checkpoint_seconds_;
  std::function<bool()> wants_to_stop_;
  bool stop_ = false;
  bool checkpoint_due_ = false;
  int polls_ = 0;
  int polls_per_vote_ = 1;
  Stopwatch since_checkpoint_;
  Stopwatch since_vote_;
};

}  // namespace frkc::detail::run
