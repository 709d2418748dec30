// The flows that make up a factorized or a split step. A flow advances the state by one part of the
// right-hand side, over a fraction of the step that may be complex.
#pragma once

#include <complex>
#include <map>
#include <utility>
#include <vector>

#include "integrate/method.hpp"
#include "schemes/ladder.hpp"

namespace frkc::detail::integrate {

/// The state between the flows of a split step, with its imaginary part.
inline constexpr Slot carried_slot = first_method_slot;
/// The flows leave this slot and all later ones alone.
inline constexpr Slot after_flow_slots = first_method_slot + 4;

/// Where a flow starts and ends. `source` and `target` may be the same slot.
template <class Real>
struct FlowSpan {
  Slot source = no_slot;
  Slot target = no_slot;       ///< of a real state, only carried_slot keeps the imaginary part
  std::complex<Real> start{};  ///< as a fraction of the step, like the length
  std::complex<Real> length{};
};

template <class Real>
std::complex<Real> complex_time(const Step<Real>& step, const std::complex<Real>& fraction) {
  return {step.time_at(fraction.real()), fraction.imag() * step.length};
}

/// The stages of a factorized scheme. The linear part of a splitting sees the time stand still.
template <class Real>
class ChebyshevFlow {
 public:
  ChebyshevFlow(schemes::Ladder& ladder, Part part) : ladder_(ladder), part_(part) {}

  /// The flow's length must be real.
  Reply run(Executor<Real>& executor, const Step<Real>& step, const FlowSpan<Real>& span) {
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

 private:
  schemes::Ladder& ladder_;
  Part part_;
  std::map<int, std::vector<std::complex<Real>>> lengths_;
  std::vector<Stage<Real>> stages_;
};

/// The reaction, by extrapolation of the explicit midpoint rule (W. B. Gragg, 1965). That is a
/// Runge-Kutta method of any even order with no tableau, and up to order 6 it needs three arrays.
template <class Real>
class ReactionFlow {
 public:
  explicit ReactionFlow(int order) {
    for (int substeps = 2; substeps <= order; substeps += 2) rules_.push_back({substeps});
    // Two substeps need no array for even ones, so they go where none is to spare.
    if (rules_.size() > 2) std::swap(rules_[0], rules_[1]);
    // The error is a series in the square of the substep: these are Lagrange's weights at zero.
    Real total = 0;
    for (Midpoint& rule : rules_) {
      const int square = rule.substeps * rule.substeps;
      Real weight = 1;
      for (const Midpoint& other : rules_) {
        if (&other != &rule)
          weight *= Real(square) / Real(square - other.substeps * other.substeps);
      }
      total += weight;
      rule.share = weight / total;
    }
  }

  Reply run(Executor<Real>& executor, const Step<Real>& step, const FlowSpan<Real>& span) const {
    Reply reply = Reply::ok;
    for (const Midpoint& rule : rules_) {
      if (reply == Reply::ok) reply = run_rule(executor, step, span, rule);
    }
    if (reply == Reply::ok) executor.swap(mean_slot, span.target);
    for (const Slot slot : {mean_slot, odd_slot, even_slot}) executor.discard(slot);
    return reply;
  }

 private:
  static constexpr Slot mean_slot = carried_slot + 1;
  static constexpr Slot odd_slot = carried_slot + 2;
  static constexpr Slot even_slot = carried_slot + 3;

  /// One run of the midpoint rule, and its share in the weighted mean of all runs so far.
  struct Midpoint {
    int substeps = 0;
    Real share{};
  };

  /// z(1) = z(0) + H g(z(0)), and z(k + 1) = z(k - 1) + 2 H g(z(k)). Each result is a sum of
  /// differences, so a steady state stays exactly steady.
  Reply run_rule(Executor<Real>& executor, const Step<Real>& step, const FlowSpan<Real>& span,
                 const Midpoint& rule) const {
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

  std::vector<Midpoint> rules_;
};

}  // namespace frkc::detail::integrate
