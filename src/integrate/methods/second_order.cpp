// The methods rkc2 and rkl2: one construction, on shifted Chebyshev and on Legendre polynomials.
// rkc2: Sommeijer, Shampine and Verwer, J. Comput. Appl. Math. 88 (1998) 315-326, section 2.
// rkl2: Meyer, Balsara and Aslam, J. Comput. Phys. 257 (2014) 594-626, section 2.
#include <cmath>
#include <map>
#include <vector>

#include "integrate/method.hpp"
#include "schemes/orthogonal.hpp"

namespace frkc::detail::integrate {
namespace {

using schemes::Family;
using schemes::OrthogonalPolynomial;

template <class Real>
class SecondOrder final : public Method<Real>, Stability {
 public:
  SecondOrder(const Options& /*options*/, Family family) : family_(family) {}

  [[nodiscard]] MethodTraits traits() const override {
    return {.error_order = 3, .uses_slopes = true};
  }
  [[nodiscard]] Stability* stability() override { return this; }

  [[nodiscard]] double reach(int stages) override {
    const auto [entry, is_new] = reaches_.try_emplace(stages);
    if (is_new) {
      const OrthogonalPolynomial<Real> last(family_, shift(stages), stages);
      entry->second = static_cast<double>((2 + shift(stages)) * last.curvature() / last.slope());
    }
    return entry->second;
  }

  // rkl2 keeps to odd counts, since an even one does not damp the stiffest mode at all.
  [[nodiscard]] int segments_for(double stiffness) override {
    const double guess = std::sqrt(1 + stiffness / (legendre() ? 0.5 : 0.65338));
    const int stages = fewest_segments(stiffness, guess);
    return legendre() ? stages | 1 : stages;
  }
  [[nodiscard]] int segments_at_most(int stages) override {
    return legendre() && stages > 2 ? (stages - 1) | 1 : stages;
  }
  [[nodiscard]] int min_segments() const override { return 2; }

  Outcome<Real> attempt(Executor<Real>& executor, const Step<Real>& step) override {
    has_end_slope_ = false;
    const Assignment<Real> keep{next_slot, Combination<Real>(last_stage)};
    Work<Real> work = stage_work(step);
    work.results = {&keep, 1};
    if (!step.controlled) {
      work.error = Norm<Real>{Combination<Real>(no_slot, state_slot).add(1, next_slot),
                              {state_slot, next_slot}};
    }
    const Outcome<Real> outcome = executor.run(work);
    if (outcome.reply != Reply::ok || !step.controlled) return outcome;
    const Reply reply = find_end_slope(executor, step, next_slot);
    return reply == Reply::ok ? executor.run(error_work(step)) : Outcome<Real>{reply};
  }

  /// The cubic Hermite polynomial.
  Reply interpolate(Executor<Real>& executor, const Step<Real>& step, Real q, Slot end,
                    Slot target) override {
    const Reply reply = has_end_slope_ ? Reply::ok : find_end_slope(executor, step, end);
    if (reply != Reply::ok) return reply;
    const Real blend = q * q * (3 - 2 * q);
    Combination<Real> value(previous_slot);
    value.add(blend, end).add(-blend, previous_slot);
    value.add(step.length * q * (1 - q) * (1 - q), slope_slot);
    value.add(step.length * q * q * (q - 1), next_slope_slot);
    assign(executor, target, value);
    return Reply::ok;
  }

 private:
  [[nodiscard]] bool legendre() const { return family_ == Family::legendre; }
  /// w0 - 1.
  [[nodiscard]] Real shift(int stages) const {
    return legendre() ? Real(0) : Real(2) / 13 / stages / stages;
  }

  /// The stages from the second on, for a step of length 1. The first needs no new evaluation.
  void prepare(int stages) {
    if (static_cast<int>(unit_stages_.size()) == stages - 1) return;
    const auto b_of = [](const OrthogonalPolynomial<Real>& p) {
      return p.curvature() / (p.slope() * p.slope());
    };
    const Real w0 = 1 + shift(stages);
    const OrthogonalPolynomial<Real> last(family_, shift(stages), stages);
    const Real w1 = last.slope() / last.curvature();
    OrthogonalPolynomial<Real> polynomial(family_, shift(stages), 1);
    Real b_one_back = b_of({family_, shift(stages), 2});
    Real b_two_back = b_one_back;
    first_length_ = b_one_back * w1;
    unit_stages_.clear();
    for (int j = 2; j <= stages; ++j) {
      const Real time = w1 * b_one_back * polynomial.slope();
      const Real a_one_back = 1 - b_one_back * polynomial.value();
      polynomial.raise();
      const Real b = b_of(polynomial);
      const Real lead = (1 + polynomial.lag()) * b / b_one_back;
      // Two stages back from the second lies the anchor itself.
      const Real nu = j == 2 ? Real(0) : -polynomial.lag() * b / b_two_back;
      unit_stages_.push_back({time, lead * w1, nu, 1 - lead * w0 - nu, -a_one_back * lead * w1});
      b_two_back = b_one_back;
      b_one_back = b;
    }
  }

  Work<Real> stage_work(const Step<Real>& step) {
    prepare(step.segments);
    stages_ = unit_stages_;
    for (Stage<Real>& stage : stages_) {
      stage.time = step.time_at(stage.time.real());
      stage.length *= step.length;
      stage.slope_weight *= step.length;
    }
    Work<Real> work;
    work.start = Combination<Real>(state_slot).add(first_length_ * step.length, slope_slot);
    work.stages = stages_;
    work.anchor = state_slot;
    work.slope = slope_slot;
    return work;
  }

  Reply find_end_slope(Executor<Real>& executor, const Step<Real>& step, Slot end) {
    const Reply reply =
        executor.evaluate(Part::whole, step.time_at(1), Combination<Real>(end), next_slope_slot);
    has_end_slope_ = reply == Reply::ok;
    return reply;
  }

  /// The estimate of Sommeijer, Shampine and Verwer, (12 (y - y_new) + 6 h (f + f_new)) / 15.
  static Work<Real> error_work(const Step<Real>& step) {
    const Real weight = Real(2) / 5;
    Combination<Real> error;
    error.add(2 * weight, state_slot).add(-2 * weight, next_slot);
    error.add(weight * step.length, slope_slot).add(weight * step.length, next_slope_slot);
    Work<Real> work;
    work.error = Norm<Real>{error, {state_slot, next_slot}};
    return work;
  }

  Family family_;
  std::map<int, double> reaches_;
  Real first_length_{};
  std::vector<Stage<Real>> unit_stages_;
  std::vector<Stage<Real>> stages_;
  bool has_end_slope_ = false;
};

}  // namespace

Constructors rkc2() { return constructors_of<SecondOrder, Family::chebyshev>(); }
Constructors rkl2() { return constructors_of<SecondOrder, Family::legendre>(); }

}  // namespace frkc::detail::integrate
