#include "integrate/methods/flows.hpp"

#include <utility>

namespace frkc::detail::integrate {
namespace {

constexpr Slot mean_slot = carried_slot + 1;
constexpr Slot odd_slot = carried_slot + 2;
constexpr Slot even_slot = carried_slot + 3;

template <class Real>
std::complex<Real> complex_time(const Step<Real>& step, const std::complex<Real>& fraction) {
  return {step.time_at(fraction.real()), fraction.imag() * step.length};
}

}  // namespace

template <class Real>
Reply ChebyshevFlow<Real>::run(Executor<Real>& executor, const Step<Real>& step,
                               const FlowSpan<Real>& span) {
  const Scheme& scheme = ladder_.scheme(step.segments);
  std::vector<std::complex<Real>>& lengths = lengths_[step.segments];
  if (lengths.empty()) lengths = scheme.stages_as<Real>();

  stages_.clear();
  std::complex<Real> reached = span.start;
  for (const std::complex<Real>& length : lengths) {
    const std::complex<Real> fraction = length * span.length.real();
    stages_.push_back({.time = complex_time(step, reached), .length = fraction * step.length});
    if (part_ == Part::whole) reached += fraction;
  }
  const Assignment<Real> result{span.target, Combination<Real>(last_stage),
                                span.target == carried_slot};
  return executor
      .run({.start = Combination<Real>(span.source),
            .stages = stages_,
            .results = {&result, 1},
            .part = part_,
            .complex = scheme.order() > 1})
      .reply;
}

template <class Real>
ReactionFlow<Real>::ReactionFlow(int order) {
  for (int substeps = 2; substeps <= order; substeps += 2) rules_.push_back({substeps});
  // Two substeps need no array for even ones, so they go where none is to spare.
  if (rules_.size() > 2) std::swap(rules_[0], rules_[1]);
  // The error is a series in the square of the substep: these are Lagrange's weights at zero.
  Real total = 0;
  for (Midpoint& rule : rules_) {
    const int square = rule.substeps * rule.substeps;
    Real weight = 1;
    for (const Midpoint& other : rules_) {
      if (&other != &rule) weight *= Real(square) / Real(square - other.substeps * other.substeps);
    }
    total += weight;
    rule.share = weight / total;
  }
}

template <class Real>
Reply ReactionFlow<Real>::run(Executor<Real>& executor, const Step<Real>& step,
                              const FlowSpan<Real>& span) const {
  Reply reply = Reply::ok;
  for (const Midpoint& rule : rules_) {
    if (reply == Reply::ok) reply = run_rule(executor, step, span, rule);
  }
  if (reply == Reply::ok) executor.swap(mean_slot, span.target);
  for (const Slot slot : {mean_slot, odd_slot, even_slot}) executor.discard(slot);
  return reply;
}

/// z(1) = z(0) + H g(z(0)), and z(k + 1) = z(k - 1) + 2 H g(z(k)). Each result is a sum of
/// differences, so a steady state stays exactly steady.
template <class Real>
Reply ReactionFlow<Real>::run_rule(Executor<Real>& executor, const Step<Real>& step,
                                   const FlowSpan<Real>& span, const Midpoint& rule) const {
  const bool first = &rule == &rules_.front();
  const bool last = &rule == &rules_.back();
  // The first rule has no mean to keep yet, and the last has no further use for the start.
  const Slot even = first ? mean_slot : last ? carried_slot : even_slot;
  const std::complex<Real> substep = span.length / Real(rule.substeps);
  Slot before = span.source;
  Slot current = span.source;
  for (int k = 0; k < rule.substeps; ++k) {
    Assignment<Real> result{k % 2 == 0 ? odd_slot : even,
                            Combination<Real>(before, current).add(1, last_stage), true};
    if (k + 1 == rule.substeps && !first) {
      result.target = mean_slot;
      result.keep_imaginary = !last || span.target == carried_slot;
      result.value = Combination<Real>(mean_slot, mean_slot);
      result.value.add(rule.share, before).add(rule.share, last_stage).add(-rule.share, current);
    }
    const Stage<Real> stage{.time = complex_time(step, span.start + substep * Real(k)),
                            .length = substep * (k == 0 ? step.length : 2 * step.length)};
    const Outcome<Real> outcome = executor.run({.start = Combination<Real>(current),
                                                .stages = {&stage, 1},
                                                .results = {&result, 1},
                                                .part = Part::reaction,
                                                .complex = true});
    if (outcome.reply != Reply::ok) return outcome.reply;
    before = std::exchange(current, result.target);
  }
  return Reply::ok;
}

#define FRKC_INSTANTIATE_FLOWS(Real)  \
  template class ChebyshevFlow<Real>; \
  template class ReactionFlow<Real>;
FRKC_FOR_EACH_REAL(FRKC_INSTANTIATE_FLOWS)

}  // namespace frkc::detail::integrate
