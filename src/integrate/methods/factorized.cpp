// The factorized methods frkcN, and the split methods frkcNs.
// S. O'Sullivan, J. Comput. Phys. 300 (2015): equation (3) for a step, section 4.1 for splitting.
#include <utility>

#include "integrate/methods/flows.hpp"
#include "schemes/splitting.hpp"

namespace frkc::detail::integrate {
namespace {

/// These schemes have neither an embedded estimate nor an interpolant. So the error comes from
/// step doubling, and output from a side step.
template <class Real>
class Factorized final : public Method<Real>, Stability {
 public:
  explicit Factorized(const Options& options)
      : order_(MethodName(options.method).order),
        split_(MethodName(options.method).suffix == "s"),
        ladder_(order_, {options.gamma, options.damping.value_or(SchemeOptions{}.damping)},
                options.segments),
        chebyshev_(ladder_, split_ ? Part::linear : Part::whole),
        reaction_(order_ == 2 ? 4 : 6) {
    if (options.steps == 0 && !ladder_.fixed() && options.max_stages == 0) {
      max_stages_ = controlled_max_stages;
    }
    if (!split_) return;
    for (const schemes::Precise& length : schemes::reaction_flow_lengths(order_)) {
      reaction_lengths_.push_back(schemes::rounded<Real>(length));
    }
  }

  [[nodiscard]] MethodTraits traits() const override {
    return {.error_order = order_ + 1,
            .stiff_part = split_ ? Part::linear : Part::whole,
            .takes_gamma = true};
  }
  [[nodiscard]] Stability* stability() override { return this; }

  [[nodiscard]] double reach(int segments) override {
    return ladder_.reach(segments) * chebyshev_flows();
  }
  [[nodiscard]] int segments_for(double stiffness) override {
    return ladder_.rung_for(stiffness / chebyshev_flows());
  }
  [[nodiscard]] int segments_at_most(int segments) override {
    return ladder_.rung_at_most(segments);
  }
  [[nodiscard]] int stages(int segments) const override { return order_ * segments; }
  [[nodiscard]] int max_segments() const override {
    return ladder_.rung_at_most(max_stages_ / order_);
  }

  Outcome<Real> attempt(Executor<Real>& executor, const Step<Real>& step) override {
    const Slot whole_step = step.controlled ? after_flow_slots : next_slot;
    Reply reply = advance(executor, step, state_slot, whole_step);
    if (step.controlled) {
      Step<Real> half = shortened(step, Real(0.5));
      if (reply == Reply::ok) reply = advance(executor, half, state_slot, next_slot);
      half.from += half.length;
      if (reply == Reply::ok) reply = advance(executor, half, next_slot, next_slot);
    }
    if (reply != Reply::ok) return {reply};

    // The difference is not divided by 2^N - 1: stiff modes do not converge at the full order, and
    // a side step must meet the tolerance too.
    const Slot other = step.controlled ? whole_step : state_slot;
    const Norm<Real> difference{Combination<Real>(no_slot, other).add(1, next_slot),
                                {state_slot, next_slot}};
    Outcome<Real> outcome = executor.run({.error = difference});
    const bool may_hold = step.controlled ? outcome.error <= 1 : outcome.error >= 0;
    if (may_hold && order_ > 1 && !executor.capabilities().linear_autonomous) {
      outcome = check_real_rates(executor, step, difference);
    }
    executor.discard(after_flow_slots);
    return outcome;
  }

  Reply interpolate(Executor<Real>& executor, const Step<Real>& step, Real fraction, Slot /*end*/,
                    Slot target) override {
    return advance(executor, shortened(step, fraction), previous_slot, target);
  }

 private:
  /// Longer schemes take seconds to build, and their round-off nears the usual tolerances.
  static constexpr int controlled_max_stages = 2048;

  [[nodiscard]] int chebyshev_flows() const {
    return split_ ? static_cast<int>(reaction_lengths_.size()) - 1 : 1;
  }

  Step<Real> shortened(Step<Real> step, Real fraction) {
    const double stiffness = reach(step.segments) * static_cast<double>(fraction);
    if (!ladder_.fixed()) step.segments = std::min(step.segments, segments_for(stiffness));
    step.length *= fraction;
    return step;
  }

  /// A root or a logarithm has a complex value where the real problem has none. A real stage of no
  /// length changes no number, but puts NaN wherever f is not finite at the end of the step.
  static Outcome<Real> check_real_rates(Executor<Real>& executor, const Step<Real>& step,
                                        const Norm<Real>& error) {
    const Stage<Real> stage{.time = step.time_at(1)};
    const Assignment<Real> result{next_slot, Combination<Real>(last_stage)};
    return executor.run({.start = Combination<Real>(next_slot),
                         .stages = {&stage, 1},
                         .results = {&result, 1},
                         .error = error});
  }

  Reply advance(Executor<Real>& executor, const Step<Real>& step, Slot source, Slot target) {
    if (!split_) return chebyshev_.run(executor, step, {source, target, Real(0), Real(1)});
    const Reply reply = advance_split(executor, step, source, target);
    executor.discard(carried_slot);
    return reply;
  }

  /// Time moves with the reaction, so each linear flow is autonomous and has its full order.
  Reply advance_split(Executor<Real>& executor, const Step<Real>& step, Slot source, Slot target) {
    const Real linear_length = Real(1) / Real(chebyshev_flows());
    // Only the carried state and the reaction's two arrays are live from here to the end.
    if (source == target) executor.swap(std::exchange(source, carried_slot), carried_slot);
    executor.discard(target);
    std::complex<Real> reached;
    for (int k = 0; k < chebyshev_flows(); ++k, source = carried_slot) {
      Reply reply =
          reaction_.run(executor, step, {source, carried_slot, reached, reaction_lengths_[k]});
      if (reply != Reply::ok) return reply;
      reached += reaction_lengths_[k];
      reply = chebyshev_.run(executor, step, {carried_slot, carried_slot, reached, linear_length});
      if (reply != Reply::ok) return reply;
    }
    return reaction_.run(executor, step, {carried_slot, target, reached, reaction_lengths_.back()});
  }

  int order_;
  bool split_;
  int max_stages_ = Scheme::max_stages;
  schemes::Ladder ladder_;
  ChebyshevFlow<Real> chebyshev_;
  ReactionFlow<Real> reaction_;
  std::vector<std::complex<Real>> reaction_lengths_;  ///< empty unless the method is split
};

}  // namespace

Constructors factorized() { return constructors_of<Factorized>(); }

}  // namespace frkc::detail::integrate
