#include "engine/merge_guard.hpp"

#include <algorithm>
#include <limits>

#include "ir/round_off.hpp"

namespace frkc::detail::engine {
namespace {

constexpr double one_rounding = std::numeric_limits<double>::epsilon();

}  // namespace

MergeGuard::MergeGuard(DiscreteModel& discrete) : rates_(discrete.rates()) {
  // Along a radius the fluxes of a level state need not cancel, so a kept total could be missed.
  // So could one that a field shares with a scalar.
  if (!discrete.equations.grid.is_radius(0) && discrete.equations.scalars.empty())
    fields_ = lower::fields_to_merge(rates_);
}

void MergeGuard::examine_start(Measurer& measurer, const Moment& start) {
  allowed_ = 0;
  if (std::ranges::count(fields_, true) == 0) return;
  // Any rate is small where it changes its sign, so a few slow cells are no rest. One whose rate is
  // lost in round-off is, and outweighs all others.
  constexpr double most_slow_cells = 0.02;
  const Value zero = rates_[0].number(0);
  Value slow = zero;
  for (int field = 0; field < std::ssize(fields_); ++field) {
    // With a factor taken out of it, the rest of a product of such numbers could overflow.
    slow = slow + 1e15 * less(zero.number(1e50), call(Function::abs, input(*zero.graph, field)));
    if (!fields_[field]) continue;
    const Value terms = terms_of(rates_[field]);
    const auto within = [&](double roundings) {
      return less(call(Function::abs, rates_[field]), roundings * one_rounding * terms);
    };
    slow = slow + call(Function::not_equal, input(*zero.graph, field), zero) *
                      (within(1e5) + 1e15 * within(4));
  }
  allowed_ = measurer.mean_over_cells(slow, start) <= most_slow_cells ? 1 : 0;
}

bool MergeGuard::allows(std::size_t stages, double rtol) const {
  // Fewer than this would be spent before the second kernel had paid for its compilation.
  constexpr double least_budget = 1e5;
  const double roundings =
      std::max(roundings_ + static_cast<double>(stages * stages), least_budget);
  return allowed_ != 0 && roundings * one_rounding <= rtol / 100;
}

}  // namespace frkc::detail::engine
