// The method nested4: order 4 in real arithmetic, at any number of stages. See docs/methods.md.
#include <cmath>
#include <map>
#include <numeric>
#include <vector>

#include "integrate/method.hpp"
#include "schemes/nested4_tableau.hpp"

namespace frkc::detail::integrate {
namespace {

using schemes::slope_count;

/// Only the ends S_i of the first four segments are stored, and the new state stands for the
/// fifth. Every other value is y plus a combination of the S_i - y.
template <class Real>
class Nested4 final : public Method<Real>, Stability {
 public:
  explicit Nested4(const Options& /*options*/) {}

  [[nodiscard]] MethodTraits traits() const override {
    return {.error_order = 4, .most_segments_from_slope = most_segments_from_slope};
  }
  [[nodiscard]] Stability* stability() override { return this; }
  [[nodiscard]] double reach(int segments) override { return polynomial(segments).reach; }
  [[nodiscard]] int segments_for(double stiffness) override {
    return fewest_segments(stiffness, std::sqrt((stiffness + 1.6) / 7.3298));
  }
  [[nodiscard]] int stages(int segments) const override { return slope_count * segments; }

  Outcome<Real> attempt(Executor<Real>& executor, const Step<Real>& step) override {
    prepare(step.segments);
    for (int i = 0; i < last; ++i) {
      Assignment<Real> keep{first_method_slot + i, Combination<Real>(last_stage)};
      Work<Real> work = segment_work(step, i);
      if (i == 0 && step.has_slope) skip_first_stage(work, keep.value);
      work.results = {&keep, 1};
      const Outcome<Real> outcome = executor.run(work);
      executor.discard(slope_slot);
      if (outcome.reply != Reply::ok) return outcome;
    }
    const Assignment<Real> finish{next_slot, in_step(state_slot, tableau_->b)};
    Work<Real> work = segment_work(step, last);
    work.results = {&finish, 1};
    work.error = Norm<Real>{in_step(no_slot, tableau_->error), {state_slot, next_slot}};
    const Outcome<Real> outcome = executor.run(work);
    const bool passed = outcome.reply == Reply::ok && outcome.error <= 1;
    // A smooth f may still change quickly, but not unannounced in a series of like steps.
    const bool trusted = step.like_the_last && executor.capabilities().smooth;
    if (!passed || !step.controlled || trusted) return outcome;
    const Outcome<Real> check = check_end(executor, step);
    return check.reply == Reply::ok && check.error <= 1 ? outcome : check;
  }

  Reply interpolate(Executor<Real>& executor, const Step<Real>& /*step*/, Real fraction, Slot end,
                    Slot target) override {
    Weights weights{};
    for (int i = 0; i < slope_count; ++i) {
      for (int power = 3; power >= 0; --power) {
        weights[i] = (weights[i] + tableau_->dense[power][i]) * fraction;
      }
    }
    weights = of_stored_values(weights);
    assign(executor, target, combine(previous_slot, previous_slot, weights, end));
    return Reply::ok;
  }

 private:
  using Weights = schemes::SlopeWeights<Real>;
  static constexpr int last = slope_count - 1;
  /// Up to here f at the end of one step serves as the first stage of the next. A Work cannot start
  /// in the middle of a longer recurrence, but there one stage is a small share.
  static constexpr int most_segments_from_slope = 2;

  /// A stage of a step of length 1, with its time from the start of its segment.
  struct UnitStage {
    Real time;
    Real length;
    Real previous_weight;
  };

  const schemes::Nested4Polynomial& polynomial(int segments) {
    auto found = polynomials_.find(segments);
    if (found == polynomials_.end()) {
      found = polynomials_.emplace(segments, schemes::nested4_polynomial(segments)).first;
    }
    return found->second;
  }

  void prepare(int segments) {
    if (static_cast<int>(unit_stages_.size()) == segments) return;
    auto found = tableaus_.find(segments);
    if (found == tableaus_.end()) {
      const auto tableau = schemes::nested4_tableau<Real>(segments, polynomial(segments));
      found = tableaus_.emplace(segments, tableau).first;
    }
    tableau_ = &found->second;
    stages_.resize(segments);
    unit_stages_.clear();
    Real time = 0;
    Real rise = 0;
    schemes::Segment<Real>(segments, tableau_->alpha).for_each_stage([&](Real nu, Real kappa) {
      const Real length = kappa / tableau_->alpha;
      unit_stages_.push_back({time, length, nu});
      rise = length - nu * rise;
      time += rise;
    });
  }

  [[nodiscard]] Real start_time(int slope) const {
    return std::accumulate(tableau_->a[slope].begin(), tableau_->a[slope].end(), Real(0));
  }

  Work<Real> segment_work(const Step<Real>& step, int slope) {
    const Real start = start_time(slope);
    for (std::size_t j = 0; j < stages_.size(); ++j) {
      const UnitStage& unit = unit_stages_[j];
      stages_[j] = {step.time_at(start + unit.time), unit.length * step.length,
                    unit.previous_weight};
    }
    Work<Real> work;
    work.start = in_step(state_slot, tableau_->a[slope]);
    work.stages = stages_;
    return work;
  }

  void skip_first_stage(Work<Real>& work, Combination<Real>& result) const {
    const Real first = stages_[0].length.real();
    work.start = Combination<Real>(state_slot).add(first, slope_slot);
    work.stages = work.stages.subspan(1);
    result =
        work.stages.empty()
            ? work.start
            : Combination<Real>(last_stage).add(-stages_[1].previous_weight * first, slope_slot);
  }

  /// No stage reaches the end of the step, so the estimate is blind to a jump of f in the gap. This
  /// compares f at the end with the slope of the dense output, over a time so short that it
  /// magnifies no stiff mode.
  Outcome<Real> check_end(Executor<Real>& executor, const Step<Real>& step) {
    const Real gap = 1 - start_time(last) - unit_stages_.back().time;
    const Real span = gap / (4 + gap * reach(step.segments));
    Weights weights{};
    for (int i = 0; i < slope_count; ++i) {
      weights[i] = tableau_->b[i];
      for (int power = 0; power < 4; ++power) {
        weights[i] += span * (power + 1) * tableau_->dense[power][i];
      }
    }
    const Stage<Real> euler{step.time_at(1), span * step.length};
    Norm<Real> defect{combine(no_slot, state_slot, of_stored_values(weights), next_slot),
                      {state_slot, next_slot}};
    if (step.segments > most_segments_from_slope) {
      defect.value.add(-1, last_stage);
      return executor.run(
          {.start = Combination<Real>(next_slot), .stages = {&euler, 1}, .error = defect});
    }
    const Reply reply = executor.evaluate(Part::whole, step.time_at(1),
                                          Combination<Real>(next_slot), next_slope_slot);
    if (reply != Reply::ok) return {reply};
    const Assignment<Real> onward{
        first_method_slot + last,
        Combination<Real>(next_slot).add(span * step.length, next_slope_slot)};
    defect.value.add(-1, onward.target);
    const Outcome<Real> outcome = executor.run({.results = {&onward, 1}, .error = defect});
    executor.discard(onward.target);
    return outcome;
  }

  /// Turns weights of the K_i into weights of the S_i - y, by K_i = alpha (S_i - Y_i).
  [[nodiscard]] Weights of_segment_ends(Weights weights) const {
    for (int i = last; i >= 0; --i) {
      weights[i] *= tableau_->alpha;
      for (int j = 0; j < i; ++j) weights[j] -= weights[i] * tableau_->a[i][j];
    }
    return weights;
  }

  /// The same with the new state in place of the fifth segment's end.
  [[nodiscard]] Weights of_stored_values(const Weights& of_slopes) const {
    Weights weights = of_segment_ends(of_slopes);
    const Weights whole = of_segment_ends(tableau_->b);
    weights[last] /= whole[last];
    for (int i = 0; i < last; ++i) weights[i] -= weights[last] * whole[i];
    return weights;
  }

  [[nodiscard]] Combination<Real> in_step(Slot base, const Weights& of_slopes) const {
    return combine(base, state_slot, of_segment_ends(of_slopes), last_stage);
  }

  static Combination<Real> combine(Slot base, Slot origin, const Weights& weights, Slot fifth) {
    Combination<Real> sum(base, origin);
    for (int i = 0; i < slope_count; ++i) {
      if (weights[i] != 0) sum.add(weights[i], i < last ? first_method_slot + i : fifth);
    }
    return sum;
  }

  std::map<int, schemes::Nested4Polynomial> polynomials_;
  std::map<int, schemes::Nested4Tableau<Real>> tableaus_;
  const schemes::Nested4Tableau<Real>* tableau_ = nullptr;
  std::vector<UnitStage> unit_stages_;
  std::vector<Stage<Real>> stages_;
};

}  // namespace

Constructors nested4() { return constructors_of<Nested4>(); }

}  // namespace frkc::detail::integrate
