// Faults that users of other solvers have met, for each factorized method.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "factorized/problems.hpp"

namespace factorized_test {
namespace {

using testing::HasSubstr;

class AnyProblem : public testing::TestWithParam<std::string> {
 protected:
  [[nodiscard]] static frkc::Options options(double tolerance = 1e-7) {
    return {.method = GetParam(), .rtol = tolerance, .atol = tolerance};
  }
  /// The global error that the default tolerance allows.
  [[nodiscard]] static double accuracy() {
    return 10 * std::pow(1e-7, 1 - 1.0 / (order_of(GetParam()) + 1));
  }
};
class LinearProblem : public AnyProblem {};

const auto method_name = [](const auto& test) { return test.param; };
INSTANTIATE_TEST_SUITE_P(Factorized, AnyProblem,
                         testing::Values("frkc1", "frkc2", "frkc2s", "frkc4s", "frkc6s"),
                         method_name);
INSTANTIATE_TEST_SUITE_P(Factorized, LinearProblem,
                         testing::Values("frkc1", "frkc2", "frkc3", "frkc8", "frkc2s", "frkc4s",
                                         "frkc6s"),
                         method_name);

TEST_P(LinearProblem, ACapOnTheStagesShortensTheSteps) {
  const Heat heat{100};
  Values u = heat.mode(0);
  frkc::Options capped = options();
  capped.max_stages = 17;
  const frkc::Result result = solve_parts(Heat::term(), {}, u, 0, 0.1, capped);
  EXPECT_TRUE(result);
  EXPECT_LE(result.statistics.max_stages, 17);
  EXPECT_LT(distance(u, heat.mode(0.1)), accuracy());
}

TEST_P(LinearProblem, RoughDataDecays) {
  const Heat heat{60};
  const auto solution = [&](double time) {
    Values u(heat.points);
    for (int half_waves = 1; half_waves <= heat.points; ++half_waves) {
      const Values mode = heat.mode(time, half_waves);
      for (int i = 0; i < heat.points; ++i) u[i] += mode[i] / half_waves;
    }
    return u;
  };
  Values u = solution(0);
  EXPECT_TRUE(solve_parts(Heat::term(), {}, u, 0, 0.2, options()));
  EXPECT_LT(distance(u, solution(0.2)), accuracy());
}

TEST_P(LinearProblem, NothingToDo) {
  for (const Values& start : {Values{}, Values{0}, Values{0.1, -3}}) {
    Values u = start;
    const frkc::Result still = solve_parts(decay(0), {}, u, 0, 1e3, options());
    EXPECT_TRUE(still);
    EXPECT_LT(still.statistics.steps, 20);
    EXPECT_EQ(solve_parts(decay(1), {}, u, 2, 2, options()).statistics.steps, 0);
    EXPECT_EQ(u, start);
  }
}

TEST_P(LinearProblem, BackwardInTime) {
  Values u{1};
  EXPECT_TRUE(solve_parts(decay(-1), {}, u, 1, 0, options()));
  EXPECT_NEAR(u[0], std::exp(-1), accuracy());
}

TEST_P(LinearProblem, AnOscillationIsRightOrRefused) {
  const Term spiral{[](Complex, In y, Out dy) {
    dy[0] = -10.0 * y[0] - 1000.0 * y[1];
    dy[1] = 1000.0 * y[0] - 10.0 * y[1];
  }};
  Values u{1, 0};
  const frkc::Result result = solve_parts(spiral, {}, u, 0, 0.02, options());
  ASSERT_TRUE(result) << result.message;
  const Complex exact = std::exp(Complex(-0.2, 20));
  EXPECT_LT(distance(u, Values{exact.real(), exact.imag()}), 5 * accuracy());
}

TEST_P(LinearProblem, MaxStepHoldsFromTheStart) {
  frkc::Options limited = options(1e-2);
  limited.max_step = 0.01;
  Values u{1};
  const auto check = [](const auto& step, auto) { EXPECT_LE(step.to - step.from, 0.01 + 1e-15); };
  EXPECT_GE(solve_parts(decay(1e-3), {}, u, 0, 1, limited, {.on_step = check}).statistics.steps,
            100);
}

TEST_P(LinearProblem, OutputIsAccurateAndChangesNoStep) {
  const Heat heat{40};
  Values plain = heat.mode(0);
  Values watched = plain;
  int outputs = 0;
  const auto check = [&](double time, std::span<const double> u) {
    ++outputs;
    EXPECT_LT(distance(u, heat.mode(time)), accuracy());
  };
  solve_parts(Heat::term(), {}, plain, 0, 0.3, options());
  solve_parts(Heat::term(), {}, watched, 0, 0.3, options(),
              {.output_times = {1e-9, 0.07, 0.071, 0.2, 0.299}, .on_output = check});
  EXPECT_EQ(outputs, 5);
  EXPECT_EQ(watched, plain);
}

TEST_P(LinearProblem, AnEventIsFoundBySideSteps) {
  Values u{1};
  const frkc::Event<> half{.function = [](double, auto y) { return y[0] - 0.5; }, .terminal = true};
  const frkc::Result result = solve_parts(decay(1), {}, u, 0, 5, options(), {.events = {half}});
  EXPECT_EQ(result.status, frkc::Status::event);
  EXPECT_NEAR(result.time, std::log(2), accuracy());
}

TEST_P(LinearProblem, AFloatState) {
  const auto f = [](auto, auto y, auto dy) { dy[0] = -500.0F * (y[0] - y[1]), dy[1] = -y[1]; };
  const auto none = [](auto, auto, auto dy) { dy[0] = dy[1] = 0; };
  std::vector<float> u{0, 1};
  const auto solve = [&](const frkc::Options& given) {
    return GetParam().ends_with('s') ? frkc::solve(frkc::split(f, none), u, 0, 1, given)
                                     : frkc::solve(frkc::linear_autonomous(f), u, 0, 1, given);
  };
  EXPECT_TRUE(solve(options(1e-5)));
  EXPECT_NEAR(u[0], std::exp(-1) * 500 / 499, GetParam() == "frkc1" ? 3e-3 : 3e-4);
  EXPECT_THROW(solve(options(1e-10)), std::invalid_argument);
}

TEST_P(AnyProblem, AComplexStateKeepsItsImaginaryPart) {
  const Term turn = pointwise([](Complex, Complex y) { return Complex(0, 2) * y; });
  std::vector<Complex> u{1};
  EXPECT_TRUE(frkc::solve(frkc::split(decay(1), turn), u, 0, 1, options()));
  EXPECT_LT(std::abs(u[0] - std::exp(Complex(-1, 2))), accuracy());
}

TEST_P(AnyProblem, ASquareRootAtZero) {
  Values u{0, 1};
  const Term root = pointwise([](Complex, Complex y) { return std::sqrt(y); });
  EXPECT_TRUE(solve_parts({}, root, u, 0, 1, options()));
  EXPECT_EQ(u[0], 0);
  EXPECT_NEAR(u[1], 2.25, accuracy());
}

TEST_P(AnyProblem, APulseBetweenStops) {
  for (const bool closed : {false, true}) {
    const Term pulse = pointwise([closed](Complex time, Complex) {
      const double t = time.real();
      return (closed ? 1 <= t && t <= 1.05 : 1 < t && t < 1.05) ? 20.0 : 0.0;
    });
    frkc::Options with_stops = options();
    with_stops.stops = {1, 1.05};
    Values u{1};
    EXPECT_TRUE(solve_parts(decay(1), pulse, u, 0, 2, with_stops));
    EXPECT_NEAR(u[0], 0.5125669289, accuracy());
  }
}

TEST_P(AnyProblem, ANaNOnALongStepShortensIt) {
  const Term guarded =
      pointwise([](Complex, Complex y) { return y.real() < 0 ? Complex(NAN) : -y * y; });
  frkc::Options bold = options();
  bold.first_step = 100;
  Values u{1};
  const frkc::Result result = solve_parts({}, guarded, u, 0, 100, bold);
  EXPECT_TRUE(result) << result.message;
  EXPECT_GT(result.statistics.rejected, 0);
  EXPECT_NEAR(u[0], 1 / 101.0, accuracy());
}

TEST_P(AnyProblem, AFailureIsPromptAndKeepsTheLastGoodState) {
  Values u{1};
  const Term broken = pointwise([](Complex, Complex) { return Complex(NAN); });
  EXPECT_EQ(solve_parts({}, broken, u, 0, 1, options()).status, frkc::Status::not_finite);
  EXPECT_EQ(u[0], 1);

  // Complex times could lead around the pole of 1/(1 - t), to a wrong "ok".
  const Term square = pointwise([](Complex, Complex y) { return y * y; });
  for (const double tolerance : {1e-2, 1e-4, 1e-6}) {
    u = {1};
    const frkc::Result result = solve_parts({}, square, u, 0, 2, options(tolerance));
    EXPECT_FALSE(result);
    EXPECT_NEAR(result.time, 1, 2 * std::sqrt(tolerance));
    EXPECT_TRUE(std::isfinite(u[0]));
  }
}

TEST_P(AnyProblem, AnExceptionReachesTheCaller) {
  const Term thrower = pointwise([](Complex t, Complex) -> Complex {
    if (t.real() > 0.5) throw std::domain_error("late");
    return 0;
  });
  Values u{1};
  EXPECT_THROW(solve_parts(decay(1), thrower, u, 0, 1, options()), std::domain_error);
  EXPECT_GE(u[0], std::exp(-0.51));
}

TEST_P(AnyProblem, InputAndOutputNeverAlias) {
  const Term hasty{[](Complex, In y, Out dy) {
    dy[0] = 0;
    dy[0] -= y[0];
  }};
  Values u{1};
  EXPECT_TRUE(solve_parts(hasty, hasty, u, 0, 1, options()));
  EXPECT_NEAR(u[0], std::exp(-2), accuracy());
}

TEST(Factorized, OverAThousandStagesKeepRoundOffSmall) {
  const Heat heat{20000};
  for (const auto& [method, end] :
       {std::pair{"frkc2s", 9e-4}, {"frkc2", 9e-4}, {"frkc5", 2.6e-4}}) {
    Values u = heat.mode(0);
    const frkc::Result result =
        solve_parts(Heat::term(), {}, u, 0, end,
                    {.method = method, .spectral_radius = heat.spectral_radius(), .steps = 2});
    EXPECT_GT(result.statistics.max_stages, 1000);
    const double truncation = std::pow(10 * end / 2, order_of(method) + 1);
    // Each of the L stages adds a random error, which grows by at most 10 L^2.
    const double round_off = 0x1p-53 * 10 * std::pow(result.statistics.max_stages, 2.5);
    EXPECT_LT(distance(u, heat.mode(end)), truncation + round_off) << method;
  }
}

TEST(Factorized, FirstOrderTakesAnyFunction) {
  const auto f = [](double, std::span<const double> y, std::span<double> dy) {
    dy[0] = -std::abs(y[0]);
  };
  Values u{1};
  EXPECT_TRUE(frkc::solve(f, u, 0, 1, {.method = "frkc1", .steps = 1000, .segments = 7}));
  EXPECT_NEAR(u[0], std::exp(-1), 1e-3);
  const auto second_order = [&] { frkc::solve(f, u, 0, 1, {.method = "frkc2"}); };
  EXPECT_THAT(second_order, testing::ThrowsMessage<std::invalid_argument>(HasSubstr("analytic")));
}

TEST(Factorized, AGivenGammaSkipsTheSchemesThatItMakesUnstable) {
  const Heat heat{20};
  Values u = heat.mode(0, 20);
  const frkc::Options options{
      .method = "frkc4", .spectral_radius = heat.spectral_radius(), .steps = 450, .gamma = 1};
  const frkc::Result result = solve_parts(Heat::term(), {}, u, 0, 1, options);
  EXPECT_EQ(result.statistics.rejected, 0);
  EXPECT_LT(distance(u, heat.mode(1, 20)), 1e-6);
}

TEST(Factorized, TooFewSegmentsWarn) {
  Values u{1};
  const frkc::Options options{.method = "frkc2", .spectral_radius = 1e3, .steps = 1, .segments = 3};
  EXPECT_THAT(solve_parts(decay(1), {}, u, 0, 1, options).warnings,
              testing::ElementsAre(HasSubstr("needs 20, not 3")));
}

TEST(Factorized, MisuseIsRefusedByName) {
  const auto refusal = [](const frkc::Options& options, bool split = true) {
    Values u{1};
    try {
      return split ? solve_parts(decay(1), decay(1), u, 0, 1, options).message
                   : frkc::solve(frkc::linear_autonomous(decay(1)), u, 0, 1, options).message;
    } catch (const std::invalid_argument& error) {
      return std::string(error.what());
    }
  };
  EXPECT_THAT(refusal({.method = "frkc3"}), HasSubstr("linear_autonomous"));
  EXPECT_THAT(refusal({.method = "frkc4s"}, false), HasSubstr("split(linear, reaction)"));
  EXPECT_THAT(refusal({.method = "frkc3s"}), HasSubstr("frkc2s, frkc4s and frkc6s"));
  for (const char* name : {"frkc0", "frkc17", "frkc99999999999999999999"}) {
    EXPECT_THAT(refusal({.method = name}), HasSubstr("from 1 to 16"));
  }
  for (const char* name : {"frkc", "frkcs", "frkc-2", "frkc2x"}) {
    EXPECT_THAT(refusal({.method = name}), HasSubstr("unknown"));
  }
  EXPECT_THAT(refusal({.method = "frkc2", .segments = 12001}), HasSubstr("from 1 to 12000"));
  EXPECT_THAT(refusal({.method = "frkc2", .damping = 0.6}), HasSubstr("from 0 to 0.5"));
  EXPECT_THAT(refusal({.method = "frkc2", .gamma = 1.5}), HasSubstr("below 0.999"));
  EXPECT_THAT(refusal({.method = "frkc6s", .gamma = 0.05}), HasSubstr("unstable"));
}

}  // namespace
}  // namespace factorized_test
