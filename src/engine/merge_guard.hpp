// When a kernel may merge its linear terms, and when it must keep the differences.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/measurer.hpp"

namespace frkc::detail::engine {

/// Merged weights are rounded, which shifts a steady state, and a run of M stages magnifies that
/// about M^2 times. The answer depends on the model, the tolerance and M alone.
class MergeGuard {
 public:
  explicit MergeGuard(DiscreteModel& discrete);

  /// Allows merging, unless a cell starts exactly at rest. That rest may be unstable, and then only
  /// differences keep it. Collective.
  void examine_start(Measurer& measurer, const Moment& start);
  /// Whether the shift stays below a hundredth of the tolerance.
  [[nodiscard]] bool allows(std::size_t stages, double rtol) const;
  [[nodiscard]] const std::vector<bool>& fields() const { return fields_; }

  template <class Visit>
  void remember(const Visit& visit) {
    visit("merges_linear_terms", allowed_);
  }

 private:
  std::vector<Value> rates_;
  std::vector<bool> fields_;
  double allowed_ = 0;
};

}  // namespace frkc::detail::engine
