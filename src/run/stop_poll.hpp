// Decides when to stop and when to write a checkpoint, alike on all ranks. The votes travel with
// the error norm, so ranks hear of a wish when the step ends.
#pragma once

#include <functional>
#include <utility>

#include "parallel/communicator.hpp"
#include "run/stopwatch.hpp"

namespace frkc::detail::run {

class StopPoll {
 public:
  StopPoll(Communicator& world, double checkpoint_seconds, std::function<bool()> wants_to_stop)
      : world_(world),
        checkpoint_seconds_(checkpoint_seconds),
        wants_to_stop_(std::move(wants_to_stop)) {}

  /// Whether the run is to stop.
  bool poll() {
    stopping_ = stopping_ || wants_to_stop_();
    world_.vote({stopping_, since_checkpoint_.seconds() >= checkpoint_seconds_});
    return world_.tally().stop > 0;
  }

  /// The same, collective and up to date.
  bool poll_now() {
    poll();
    world_.sum({});
    return world_.tally().stop > 0;
  }

  [[nodiscard]] bool checkpoint_due() const { return world_.tally().checkpoint > 0; }
  /// Collective.
  void restart_checkpoint_timer() {
    since_checkpoint_ = {};
    poll_now();
  }

 private:
  Communicator& world_;
  double checkpoint_seconds_;
  std::function<bool()> wants_to_stop_;
  bool stopping_ = false;
  Stopwatch since_checkpoint_;
};

}  // namespace frkc::detail::run
