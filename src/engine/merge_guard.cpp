#include "engine/merge_guard.hpp"

#include <algorithm>
#include <limits>

namespace frkc::detail::engine {

MergeGuard::MergeGuard(DiscreteModel& discrete) : rates_(discrete.rates()) {
  // Along a radius the fluxes of a level state need not cancel, so a kept total could be missed.
  if (!discrete.equations.grid.is_radius(0)) fields_ = lower::fields_to_merge(rates_);
}

void MergeGuard::examine_start(Measurer& measurer, const Moment& start) {
  const Value zero = rates_[0].number(0);
  Value at_rest = zero;
  for (int field = 0; field < std::ssize(fields_); ++field) {
    if (!fields_[field]) continue;
    at_rest = at_rest + equal(rates_[field], zero) *
                            call(Function::not_equal, input(*zero.graph, field), zero);
  }
  allowed_ = std::ranges::count(fields_, true) > 0 && measurer.maximum(at_rest, start) == 0 ? 1 : 0;
}

bool MergeGuard::allows(std::size_t stages, double rtol) const {
  // Short runs go as longer ones do, so that a tight tolerance needs only one kernel.
  const auto count = static_cast<double>(std::max<std::size_t>(stages, 32));
  return allowed_ != 0 && count * count * std::numeric_limits<double>::epsilon() <= rtol / 100;
}

}  // namespace frkc::detail::engine
