// Faults that users of other solvers have met, tried on every method.
#include <limits>
#include <thread>

#include "integrate/problems.hpp"

namespace frkc::test {
namespace {

using Faults = MethodTest;
INSTANTIATE_TEST_SUITE_P(OneStep, Faults, one_step_methods, method_name);
INSTANTIATE_TEST_SUITE_P(Multistep, Faults, bdf_methods, method_name);
using FixedFaults = MethodTest;
INSTANTIATE_TEST_SUITE_P(OneStep, FixedFaults, one_step_methods, method_name);

TEST_P(FixedFaults, StageTimesGiveTheFullOrder) {
  for (const int segments : {2, 41}) {
    const auto error = [&](int steps) {
      Vector u{0};
      EXPECT_TRUE(run([](auto t, auto, auto dy) { dy[0] = std::cos(t); }, u, 0, 1,
                      {.steps = steps, .segments = segments}));
      return std::abs(u[0] - std::sin(1.0));
    };
    const int steps = order() > 2 ? 4 : 32;
    const double fine = error(2 * steps);
    if (fine < 1e-13) continue;
    EXPECT_GT(std::log2(error(steps) / fine), order() - 0.2) << segments;
  }
}

TEST_P(FixedFaults, ThousandsOfStagesLeaveNoNoise) {
  const int n = 20000;
  const double end = GetParam() == "frkc6s" ? 8e-3 : 2e-3;
  Vector u = heat_mode(n, 0);
  const Result result = run_linear(heat, u, 0, end, {.steps = GetParam() == "frkc6s" ? 1 : 2});
  ASSERT_TRUE(result) << result.message;
  EXPECT_GT(result.statistics.max_stages, 900);
  const Vector exact = heat_mode(n, end);
  EXPECT_LT(max_error(u, exact), order() == 1 ? 2e-4 : 1e-6);
  double roughness = 0;
  for (int i = 1; i < n; ++i) {
    roughness = std::max(roughness, std::abs((u[i] - exact[i]) - (u[i - 1] - exact[i - 1])));
  }
  EXPECT_LT(roughness, 1e-7);
}

TEST_P(Faults, ACapOnStagesShortensSteps) {
  for (const int steps : none_or(40)) {
    Vector free = heat_mode(200, 0);
    Vector capped = free;
    const Result uncapped = run_linear(heat, free, 0, 0.05, {.steps = steps});
    const int cap = std::max<int>(order() + 1, uncapped.statistics.max_stages / 2);
    const Result result = run_linear(heat, capped, 0, 0.05, {.max_stages = cap, .steps = steps});
    ASSERT_TRUE(result) << result.message;
    EXPECT_LE(result.statistics.max_stages, cap);
    EXPECT_GT(result.statistics.steps, uncapped.statistics.steps);
    EXPECT_LT(max_error(capped, heat_mode(200, 0.05)), accuracy());
  }
}

TEST_P(Faults, ProbingOutsideTheDomainDoesNoHarm) {
  Vector u{0, 1, 1, 0};
  const auto root = [](auto, auto y, auto dy) {
    for (int i = 0; i < 4; ++i) dy[i] = std::sqrt(y[i]);
  };
  const Result result = run(root, u, 0, 1);
  ASSERT_TRUE(result) << result.message;
  EXPECT_LT(max_error(u, Vector{0, 2.25, 2.25, 0}), accuracy());
}

TEST_P(Faults, NothingToDoReturnsAtOnce) {
  for (const Vector& initial : {Vector{}, Vector{0}, Vector{3}, Vector(7, 0.0)}) {
    Vector u = initial;
    const Result result = run(still, u, 0, 1e6);
    EXPECT_TRUE(result) << result.message;
    EXPECT_LE(result.statistics.steps, 4);
    EXPECT_EQ(u, initial);
  }
  Vector zeros(50, 0.0);
  EXPECT_TRUE(run_linear(heat, zeros, 0, 1, {.atol = 0}));
  EXPECT_EQ(zeros, Vector(50, 0.0));
}

TEST_P(Faults, TimeRunsBackward) {
  for (const int steps : none_or(1000)) {
    Vector u = one;
    const Result result =
        run([](auto, auto y, auto dy) { dy[0] = y[0]; }, u, 1, 0, {.steps = steps});
    EXPECT_EQ(result.time, 0);
    EXPECT_NEAR(u[0], std::exp(-1.0), accuracy());
  }
}

TEST_P(Faults, EndEqualToStartTakesNoStep) {
  for (const int steps : none_or(5)) {
    Vector u = one;
    const Result result = run(decay, u, 2, 2, {.steps = steps});
    EXPECT_TRUE(result);
    EXPECT_EQ(result.statistics.steps + result.statistics.evaluations, 0);
    EXPECT_EQ(u, one);
  }
}

TEST_P(Faults, StopsCatchAPulseWhicheverEndsItIncludes) {
  Vector answers;
  for (const bool closed : {false, true}) {
    const auto pulse = [closed](auto time, auto y, auto dy) {
      const double t = std::real(time);
      dy[0] = ((closed ? 1 <= t && t <= 1.05 : 1 < t && t < 1.05) ? 20.0 : 0.0) - y[0];
    };
    Vector u = one;
    EXPECT_TRUE(run(pulse, u, 0, 2, {.rtol = 1e-8, .atol = 1e-8, .stops = {1.05, 1}}));
    EXPECT_NEAR(u[0], 0.5125669289, accuracy() / 10);

    answers.push_back(u[0]);
  }
  EXPECT_EQ(answers[0], answers[1]);
}

TEST(Jumps, AreFoundWithoutAStop) {
  for (const char* method : {"nested4", "rkc2", "rkl2", "bdf"}) {
    for (const double radius : {1.0, 1e3, 1e5}) {
      for (int hundredths = 5; hundredths < 100; hundredths += 3) {
        const double on = hundredths / 100.0;
        Vector u = one;
        solve([&](double t, In y, Out dy) { dy[0] = (t > on ? 1 : 0) - y[0]; }, u, 0, 1,
              {.method = method, .rtol = 1e-8, .atol = 1e-8, .spectral_radius = radius});
        EXPECT_NEAR(u[0], std::exp(-1.0) + 1 - std::exp(on - 1), 5e-6) << method << " " << on;
      }
    }
  }
}

TEST_P(Faults, ATrialStepThatFailsIsShortened) {
  for (const bool replies : {false, true}) {
    double accepted = 0;
    const auto timid = [&](auto t, auto y, auto dy) {
      const bool too_far = std::real(t) > accepted + 0.01;
      dy[0] = too_far && !replies ? std::nan("") : -y[0];
      return too_far && replies ? Reply::retry : Reply::ok;
    };
    Vector u = one;
    const Result result = run(timid, u, 0, 1, {.first_step = 0.5},
                              {.on_step = [&](const auto& step, In) { accepted = step.to; }});
    ASSERT_TRUE(result) << result.message;
    EXPECT_GT(result.statistics.rejected, 0);
    EXPECT_NEAR(u[0], std::exp(-1.0), accuracy());
  }
}

TEST_P(Faults, AnEndlessNaNFailsPromptly) {
  for (const int steps : none_or(10)) {
    Vector u = one;
    Result result = run([](auto, auto, auto dy) { dy[0] = NAN; }, u, 0, 1, {.steps = steps});
    EXPECT_EQ(result.status, Status::not_finite);
    EXPECT_TRUE(contains(result.message, "at t = 0 the right-hand side is NaN")) << result.message;
    EXPECT_LT(result.statistics.evaluations, 100);
    EXPECT_EQ(u, one);

    const auto later = [](auto t, auto y, auto dy) { dy[0] = std::real(t) > 0.5 ? NAN : -y[0]; };
    result = run(later, u, 0, 1, {.steps = 100 * steps});
    EXPECT_EQ(result.status, Status::not_finite);
    EXPECT_NEAR(result.time, 0.5, 0.01);
    EXPECT_NEAR(u[0], std::exp(-result.time), accuracy());
  }
}

TEST_P(Faults, ARootOfANegativeNumberIsAFailure) {
  for (const int steps : none_or(101)) {
    Vector u = one;
    const auto root = [](auto t, auto, auto dy) { dy[0] = std::sqrt(0.5 - t); };
    const Result result = run(root, u, 0, 1, {.steps = steps});
    EXPECT_FALSE(result) << steps << " steps gave " << u[0];
    EXPECT_NEAR(result.time, 0.5, 0.01);
  }
}

TEST_P(Faults, BlowUpIsAFailure) {
  for (const int steps : none_or(200)) {
    Vector u = one;
    const auto square = [](auto, auto y, auto dy) { dy[0] = y[0] * y[0]; };
    const Result result = run(square, u, 0, 2, {.steps = steps});
    EXPECT_FALSE(result) << steps << " steps gave " << u[0];
    EXPECT_TRUE(contains(result.message, "blows up")) << result.message;
    EXPECT_NEAR(result.time, 1, steps == 0 ? 0.01 : 0.15);
    EXPECT_TRUE(std::isfinite(u[0]));
  }
}

TEST_P(Faults, AnExceptionReachesTheCallerWithTheLastGoodState) {
  std::thread([] {
    double accepted = 0;
    Vector u = one;
    const auto throwing = [](auto t, auto y, auto dy) {
      if (std::real(t) > 0.5) throw std::domain_error("mine");
      dy[0] = -y[0];
    };
    const Callbacks<> callbacks{.on_step = [&](const auto& step, In) { accepted = step.to; }};
    EXPECT_THROW(run(throwing, u, 0, 1, {}, callbacks), std::domain_error);
    EXPECT_GT(accepted, 0);
    EXPECT_NEAR(u[0], std::exp(-accepted), accuracy());
  }).join();
}

TEST_P(Faults, InputAndOutputNeverAlias) {
  const auto rotation = [](auto, auto y, auto dy) {
    dy[0] = dy[1] = 1e9;
    dy[0] = -y[1];
    dy[1] = y[0];
  };
  Vector u{1, 0};
  EXPECT_TRUE(run(rotation, u, 0, 1));
  EXPECT_LT(max_error(u, Vector{std::cos(1.0), std::sin(1.0)}), accuracy());
}

TEST_P(Faults, AnOscillationIsSolvedOrNamed) {
  const auto spiral = [](auto, auto y, auto dy) {
    dy[0] = -10.0 * y[0] - 1000.0 * y[1];
    dy[1] = 1000.0 * y[0] - 10.0 * y[1];
  };
  const double end = 0.1;
  const Vector exact{std::exp(-1.0) * std::cos(100.0), std::exp(-1.0) * std::sin(100.0)};
  Vector u{1, 0};
  ASSERT_TRUE(run_linear(spiral, u, 0, end, {.rtol = 1e-8, .atol = 1e-8}));
  EXPECT_LT(max_error(u, exact), 2 * accuracy());

  if (is_bdf()) return;
  u = {1, 0};
  const Result result = run_linear(spiral, u, 0, 10 * end, {.steps = 10});
  EXPECT_EQ(result.status, Status::unstable) << u[0];
  EXPECT_TRUE(contains(result.message, "oscillatory")) << result.message;
}

TEST_P(Faults, MaxStepHoldsForEveryStep) {
  for (const double first : {0.0, 0.7}) {
    double longest = 0;
    Vector u = one;
    const auto note = [&](const auto& step, In) {
      longest = std::max(longest, step.to - step.from);
    };
    EXPECT_TRUE(run(still, u, 0, 1, {.first_step = first, .max_step = 0.01}, {.on_step = note}));
    EXPECT_NEAR(longest, 0.01, 2e-16);
  }
}

TEST_P(Faults, AFloatStateWorks) {
  const Vector start = heat_mode(100, 0);
  std::vector<float> u(start.begin(), start.end());
  const auto f = split(heat, still);
  const Result result = solve(f, u, 0, 0.1, with_method({.rtol = 1e-4, .atol = 1e-4}));
  ASSERT_TRUE(result) << result.message;
  EXPECT_LT(max_error(Vector(u.begin(), u.end()), heat_mode(100, 0.1)), 20 * accuracy());
  EXPECT_TRUE(contains(refusal([&] { solve(f, u, 0, 1, with_method({.rtol = 1e-9})); }),
                       "rtol is 1e-09, but must be at least 4.78e-07"));
  EXPECT_EQ(solve(f, u, 0, 1, with_method({.rtol = 0, .atol = 1e-12})).status,
            Status::tolerance_too_small);
}

TEST(Floats, TheDefaultToleranceWorksOnAFineGrid) {
  const Vector start = heat_mode(1000, 0);
  std::vector<float> u(start.begin(), start.end());
  const Result result = solve(heat, u, 0, 0.1);
  EXPECT_LT(max_error(Vector(u.begin(), u.end()), heat_mode(1000, 0.1)), 1e-4);
  ASSERT_FALSE(result.warnings.empty());
  EXPECT_TRUE(result.warnings[0].starts_with("rtol is raised to 1.2e-05"));
}

TEST_P(Faults, AComplexStateKeepsItsImaginaryPart) {
  const auto turn = [](auto, auto y, auto dy) { dy[0] = Complex(0, 2) * y[0]; };
  std::vector<Complex> u{{1, 1}};
  EXPECT_TRUE(solve(split(decay, turn), u, 0, 1, with_method({})));
  EXPECT_LT(std::abs(u[0] - Complex(1, 1) * std::exp(Complex(-1, 2))), accuracy());
}

TEST_P(Faults, StatisticsCountWhatWasDone) {
  std::int64_t calls = 0;
  std::int64_t steps = 0;
  const auto counted = [&](auto t, auto y, auto dy) {
    heat(t, y, dy);
    return ++calls == 300 ? Reply::retry : Reply::ok;
  };
  Vector u = heat_mode(100, 0);
  const Result result = run_linear(counted, u, 0, 0.1, {.spectral_radius = 4e4},
                                   {.on_step = [&](const auto&, In) { ++steps; }});
  EXPECT_EQ(result.method, method());
  EXPECT_EQ(result.statistics.evaluations, calls);
  EXPECT_EQ(result.statistics.steps, steps);
  if (result.corrector == "block") return;  // which estimates the radius of the transport alone
  EXPECT_EQ(result.statistics.spectral_evaluations, 0);
  EXPECT_EQ(result.statistics.max_spectral_radius, 4e4);
}

TEST_P(Faults, TwoThreadsDoNotDisturbEachOther) {
  const auto answer = [](int n) {
    Vector u = heat_mode(n, 0);
    EXPECT_TRUE(run_linear(heat, u, 0, 0.05));
    return u;
  };
  Vector beside;
  std::thread other([&] { beside = answer(90); });
  const Vector mine = answer(110);
  other.join();
  EXPECT_EQ(beside, answer(90));
  EXPECT_EQ(mine, answer(110));
}

}  // namespace
}  // namespace frkc::test
