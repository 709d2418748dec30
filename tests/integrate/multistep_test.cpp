// The driver with a method that keeps state from step to step, and has no Stability.
#include <map>

#include "integrate/driver.hpp"
#include "integrate/problems.hpp"

namespace frkc::test {
namespace {

namespace in = detail::integrate;

/// What the method was told.
struct Notices {
  int accepted = 0;
  int rejected = 0;
  int restarts = 0;
} notices;

/// Adams-Bashforth of order 2 with variable steps. Its error is estimated by Euler's method, which
/// also takes the first step. Steps grow by half at most.
template <class Real>
class Adams final : public in::Method<Real> {
 public:
  explicit Adams(const Options& /*options*/) {}

  [[nodiscard]] in::MethodTraits traits() const override {
    return {.error_order = 2, .uses_slopes = true};
  }

  Outcome<Real> attempt(Executor<Real>& executor, const in::Step<Real>& step) override {
    const Real h = step.length;
    Combination<Real> next = Combination<Real>(state_slot).add(h, in::slope_slot);
    Combination<Real> error;
    if (last_length_ == 0) {
      executor.evaluate(Part::whole, step.time_at(1), next, scratch_slot);
      error.add(h / 2, scratch_slot).add(-h / 2, in::slope_slot);
    } else {
      const Real weight = h * h / (2 * last_length_);
      next.add(weight, in::slope_slot).add(-weight, last_slope_slot);
      error.add(weight, in::slope_slot).add(-weight, last_slope_slot);
    }
    const Assignment<Real> result{in::next_slot, next};
    return executor.run(
        {.results = {&result, 1}, .error = Norm<Real>{error, {state_slot, no_slot}}});
  }

  Reply interpolate(Executor<Real>& executor, const in::Step<Real>& /*step*/, Real fraction,
                    Slot end, Slot target) override {
    in::assign(executor, target,
               Combination<Real>(previous_slot, previous_slot).add(fraction, end));
    return Reply::ok;
  }

  void note_accepted(Executor<Real>& executor, const in::Step<Real>& step) override {
    in::assign(executor, last_slope_slot, Combination<Real>(in::slope_slot));
    last_length_ = step.length;
    ++notices.accepted;
  }
  void note_rejected(const in::Step<Real>& /*step*/) override { ++notices.rejected; }
  void restart() override {
    last_length_ = 0;
    ++notices.restarts;
  }
  [[nodiscard]] double next_length(double proposal) const override {
    return std::min(proposal, 1.5 * static_cast<double>(last_length_));
  }
  void remember(const std::function<void(const char*, Real&)>& visit) override {
    visit("adams_last_length", last_length_);
  }

 private:
  static constexpr Slot last_slope_slot = in::first_method_slot;
  static constexpr Slot scratch_slot = in::first_method_slot + 1;

  Real last_length_ = 0;
};

in::MethodChoice choose_adams(const Options& /*options*/, const Capabilities& /*capabilities*/) {
  return {"adams", {.kept_slots = 1}, in::constructors_of<Adams>()};
}

/// One unknown, stepped by Adams.
struct AdamsRun {
  AdamsRun(const Rhs& f, double initial, const Options& options = {}, double start = 0)
      : executor(make_executor<double>(f, 1)),
        driver(*executor, start, options, {}, ranks, choose_adams) {
    y() = initial;
  }
  double& y(Slot slot = state_slot) { return executor->values(slot)[0]; }
  void step_to(double time) { driver.step({time, false}, false); }
  void advance_to(double stop) {
    while (driver.time() != stop) driver.step({stop, true}, true);
  }

  std::unique_ptr<ArrayExecutor<double>> executor;
  in::Ranks ranks{{}};
  in::Driver<double> driver;
};

/// y' = 2 t. Euler's method misses h^2 in a step, and a step of order 2 is exact.
const auto ramp = [](auto t, auto, auto dy) { dy[0] = 2.0 * t; };
const auto logistic = [](auto, auto y, auto dy) { dy[0] = 10.0 * y[0] * (1.0 - y[0]); };

TEST(Multistep, KeepsItsPastOverUnequalStepsAndNeedsNoSpectralRadius) {
  AdamsRun run(ramp, 0);
  for (const double time : {0.25, 0.75, 1.0, 2.0}) run.step_to(time);
  EXPECT_EQ(run.y(), 4 - 0.25 * 0.25);
  EXPECT_EQ(run.driver.statistics().evaluations, 4 + 1);  // one to judge the first step
  EXPECT_EQ(run.driver.statistics().spectral_evaluations, 0);
  EXPECT_EQ(run.driver.method(), "adams");
}

TEST(Multistep, GivesTheSpectralRadiusWhenAsked) {
  AdamsRun run(decay, 1);
  EXPECT_NEAR(run.driver.spectral_radius({1, true}, true), 1.05, 0.01);
}

TEST(Multistep, StartsAgainAfterAStopAJumpARestartOrAnEvent) {
  const std::function<void(AdamsRun&)> ways_to_one[] = {
      [](AdamsRun& run) {
        run.driver.step({1, true}, false);
      },
      [](AdamsRun& run) { run.step_to(1), run.driver.note_jump(); },
      [](AdamsRun& run) { run.step_to(1), run.driver.restart(1); },
      [](AdamsRun& run) { run.step_to(1.5), run.driver.truncate(1); }};
  for (const auto& reach_one : ways_to_one) {
    notices = {};
    AdamsRun run(ramp, 0);
    run.step_to(0.5);
    reach_one(run);
    EXPECT_EQ(notices.restarts, 1);  // not yet: dense output may need the past
    const double at_one = run.y();
    run.step_to(2);
    EXPECT_NEAR(run.y() - at_one, 2, 1e-14);  // Euler's step
    run.step_to(3);
    EXPECT_NEAR(run.y() - at_one, 2 + 5, 1e-14);
    EXPECT_EQ(notices.restarts, 2);
  }
}

TEST(Multistep, HearsOfEachAttemptAndLimitsTheNextStep) {
  notices = {};
  // The source sets in unannounced, so steps are rejected while the method has a past.
  const auto kink = [](auto t, auto, auto dy) { dy[0] = 2 * std::max(std::real(t) - 0.5, 0.0); };
  AdamsRun run(kink, 0, {.first_step = 1e-6, .max_step = 0.005});
  for (double last = 1e-6; run.driver.time() != 1;) {
    run.driver.step({1, true}, true);
    const double length = run.driver.last_step().to - run.driver.last_step().from;
    EXPECT_LE(length, 1.5 * 1.1 * std::exchange(last, length));  // 1.1 to reach the end
  }
  EXPECT_NEAR(run.y(), 0.25, 0.005 * 0.005 * 2);  // the kink spoils two steps
  EXPECT_GT(notices.rejected, 0);
  EXPECT_EQ(notices.rejected, run.driver.statistics().rejected);
  EXPECT_EQ(notices.accepted, run.driver.statistics().steps);
}

TEST(Multistep, HearsOfStepsThatAreShorterThanTheClockResolves) {
  notices = {};
  const double start = 0x1p50;  // the clock counts in quarters
  AdamsRun run(decay, 1, {.rtol = 1e-5, .atol = 1e-5}, start);
  run.advance_to(start + 2);
  EXPECT_NEAR(run.y(), std::exp(-2.0), 2e-5);
  EXPECT_GT(notices.accepted, 20 * run.driver.statistics().steps);
}

TEST(Multistep, ResumesBitForBitAfterEveryStep) {
  const Options options{.rtol = 1e-4, .atol = 1e-4, .first_step = 0.2};
  AdamsRun straight(logistic, 0.1, options);
  auto run = std::make_unique<AdamsRun>(logistic, 0.1, options);
  for (const double stop : {0.25, 0.5}) {
    straight.advance_to(stop);
    while (run->driver.time() != stop) {
      run->driver.step({stop, true}, true);
      std::map<std::string, double> memory;
      run->driver.remember([&](const char* name, auto value) { memory[name] = value; });
      auto next = std::make_unique<AdamsRun>(logistic, 0, options);
      for (const Slot slot : run->driver.live_slots()) next->y(slot) = run->y(slot);
      next->driver.remember([&](const char* name, auto& value) { value = memory.at(name); });
      next->driver.resume(run->driver.live_slots());
      run = std::move(next);
    }
  }
  EXPECT_NEAR(straight.y(), 1 / (1 + 9 * std::exp(-5.0)), 1e-3);
  EXPECT_EQ(run->y(), straight.y());
  EXPECT_EQ(run->driver.statistics().evaluations, straight.driver.statistics().evaluations);
}

}  // namespace
}  // namespace frkc::test
