// When a kernel may merge its linear terms, and when it must keep the differences.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/measurer.hpp"

namespace frkc::detail::engine {

/// Merged weights are rounded, which acts as a small source. A run of M stages shifts the state by
/// up to M^2 roundings, and the shifts of equal steps add up. Only accepted steps count, so the
/// answers depend on no clock, cache or output.
class MergeGuard {
 public:
  explicit MergeGuard(DiscreteModel& discrete);

  /// Allows merging, unless cells start vast, at rest or nearly so. That rest may be unstable, and
  /// then the small source would decide when it ends. Collective.
  void examine_start(Measurer& measurer, const Moment& start);
  /// Whether all shifts so far, and that of this run, stay below a hundredth of the tolerance.
  [[nodiscard]] bool allows(std::size_t stages, double rtol) const;
  [[nodiscard]] const std::vector<bool>& fields() const { return fields_; }

  void begin_step() { in_step_ = 0; }
  void note_run(std::size_t stages) { in_step_ += static_cast<double>(stages * stages); }
  void note_accepted() { roundings_ += in_step_; }

  template <class Visit>
  void remember(const Visit& visit) {
    visit("merges_linear_terms", allowed_);
    visit("merged_roundings", roundings_);
  }

 private:
  std::vector<Value> rates_;
  std::vector<bool> fields_;
  double allowed_ = 0;
  double roundings_ = 0;
  double in_step_ = 0;
};

}  // namespace frkc::detail::engine
