// Keeps a sound state to report if the run fails.
#pragma once

#include <optional>
#include <vector>

#include "run/solver.hpp"

namespace frkc::detail::run {

/// A run on its way to a failure takes ever shorter steps to an ever wilder state. This keeps a
/// copy from the onset of such a collapse, until that proves harmless.
class LastGood {
 public:
  explicit LastGood(Solver& solver) : solver_(solver) {}

  /// After each accepted step, while its start is at hand.
  void note_step();
  /// No state before an output can be the last.
  void note_output(double time) {
    if (time_ && *time_ < time) forget();
  }

  /// The fields' sizes before the collapse, or else now.
  [[nodiscard]] std::vector<double> sizes() const;
  /// Makes the copy the solver's state, if there is one.
  void go_back();

 private:
  void forget();

  Solver& solver_;
  double usual_step_ = 0;
  std::optional<double> time_;
  std::vector<double> sizes_;  ///< at the copy, or else at the end of the last step
};

}  // namespace frkc::detail::run
