// Orders and errors, against exact solutions and the tables of O'Sullivan (2015).
#include <gtest/gtest.h>

#include "brusselator.hpp"
#include "factorized/problems.hpp"

namespace factorized_test {
namespace {

template <class Real>
double brusselator_error(const paper::Brusselator<Real>& problem, const std::vector<Real>& exact,
                         int end, frkc::Options options) {
  options.spectral_radius = 8 * static_cast<double>(problem.coupling()) + 10;
  std::vector<Real> state = problem.initial_state();
  const auto result = frkc::solve(problem.split(), state, 0, end, options);
  EXPECT_TRUE(result) << result.message;
  return problem.error(state, exact).mean;
}

/// In long double, or round-off would hide the error at order 8.
TEST(FactorizedOrder, OnTheHeatEquation) {
  const Heat heat{31};
  const auto f = [](auto, auto y, auto dy) { Heat::apply(y, dy); };
  const Values start = heat.mode(0);
  for (const int order : {1, 2, 3, 4, 5, 6, 8}) {
    const auto error = [&](int steps) {
      std::vector<long double> u(start.begin(), start.end());
      const frkc::Options options{
          .method = "frkc" + std::to_string(order), .steps = steps, .segments = 16};
      EXPECT_TRUE(frkc::solve(frkc::linear_autonomous(f), u, 0, 0.3, options));
      return distance(Values(u.begin(), u.end()), heat.mode(0.3));
    };
    const int steps = order < 8 ? 24 : 12;
    EXPECT_NEAR(std::log2(error(steps) / error(2 * steps)), order, 0.2);
  }
}

TEST(FactorizedOrder, OnTheBrusselator) {
  const paper::Brusselator<double> problem(12);
  const Values exact = problem.exact(2);
  for (const auto& [method, steps] :
       {std::pair{"frkc1", 400}, {"frkc2", 400}, {"frkc2s", 100}, {"frkc4s", 72}, {"frkc6s", 24}}) {
    const auto error = [&, name = method](int count) {
      return brusselator_error(problem, exact, 2, {.method = name, .steps = count, .segments = 5});
    };
    EXPECT_NEAR(std::log2(error(steps) / error(2 * steps)), order_of(method), 0.2) << method;
  }
}

TEST(FactorizedOrder, SixInQuadruplePrecision) {
  const paper::Brusselator<frkc::Quad> problem(3);
  const std::vector<frkc::Quad> exact = problem.exact(2);
  const auto error = [&](int steps) {
    return brusselator_error(problem, exact, 2,
                             {.method = "frkc6s", .steps = steps, .segments = 1});
  };
  const double fine = error(600);
  EXPECT_LT(fine, 1e-18);
  EXPECT_NEAR(std::log2(error(300) / fine), 6, 0.1);
}

/// The solution is smooth, so 40 cells a side give nearly the errors of the paper's 400.
TEST(FactorizedOrder, ErrorsAreThePapers) {
  struct Row {
    const char* method;
    int end;
    int steps;
    int segments;
    double published;
  };
  const paper::Brusselator<double> problem(40);
  const Values early = problem.exact(2);
  const Values late = problem.exact(8);
  for (const Row& row : {Row{"frkc2s", 2, 50, 20, 1.92e-4},
                         {"frkc2s", 2, 100, 20, 4.76e-5},
                         {"frkc4s", 2, 9, 20, 7.85e-6},
                         {"frkc4s", 2, 18, 20, 1.71e-7},
                         {"frkc4s", 2, 36, 20, 9.96e-9},
                         {"frkc6s", 2, 2, 20, 4.41e-5},
                         {"frkc6s", 2, 4, 20, 9.92e-7},
                         {"frkc6s", 2, 8, 20, 1.31e-8},
                         {"frkc2", 8, 137, 24, 1.41e-3},
                         {"frkc2", 8, 308, 16, 3.24e-4},
                         {"frkc2", 8, 548, 12, 1.08e-4},
                         {"frkc4s", 8, 23, 24, 8.27e-4},
                         {"frkc4s", 8, 51, 16, 3.30e-5},
                         {"frkc4s", 8, 91, 12, 3.21e-6},
                         {"frkc6s", 8, 5, 24, 1.00e-3},
                         {"frkc6s", 8, 10, 16, 4.58e-5},
                         {"frkc6s", 8, 17, 12, 2.26e-6}}) {
    const double error = brusselator_error(
        problem, row.end == 2 ? early : late, row.end,
        {.method = row.method, .steps = row.steps, .segments = row.segments, .gamma = 1});
    EXPECT_LT(error, 1.1 * row.published) << row.method << ", " << row.steps << " steps";
  }
}

TEST(FactorizedOrder, StageTimesAreRight) {
  const Term cosine = pointwise([](Complex t, Complex) { return std::cos(t); });
  for (const std::string method : {"frkc1", "frkc2", "frkc2s", "frkc4s", "frkc6s"}) {
    for (const int segments : {1, 3, 50}) {
      // u' = cos t, and u' = cos t - u with the forcing in either part.
      const Term forced = pointwise([](Complex t, Complex y) { return std::cos(t) - y; });
      const double damped = (std::sin(1) + std::cos(1) - std::exp(-1)) / 2;
      for (const auto& [linear, reaction, exact] : {std::tuple{Term{}, cosine, std::sin(1)},
                                                    {decay(1), cosine, damped},
                                                    {forced, decay(0), damped}}) {
        const auto error = [&, parts = std::pair(linear, reaction), value = exact](int steps) {
          Values u{0};
          EXPECT_TRUE(solve_parts(parts.first, parts.second, u, 0, 1,
                                  {.method = method, .steps = steps, .segments = segments}));
          return std::abs(u[0] - value);
        };
        const int steps = method == "frkc6s" ? 2 : method == "frkc4s" ? 4 : 32;
        const double round_off = 1e-15 * (10 + segments * segments);
        EXPECT_LT(error(2 * steps), error(steps) / std::exp2(order_of(method) - 0.3) + round_off)
            << method << ", M = " << segments;
      }
    }
  }
}

TEST(FactorizedControl, ErrorFollowsTheTolerance) {
  const paper::Brusselator<double> problem(16);
  const Values exact = problem.exact(2);
  for (const std::string method : {"frkc2", "frkc2s", "frkc4s", "frkc6s"}) {
    for (const double tolerance : {1e-3, 1e-5, 1e-7, 1e-10}) {
      if (order_of(method) == 2 && tolerance < 1e-7) continue;
      // Each step may err by the tolerance, and there are tolerance^(-1/(N + 1)) of them.
      const double bound = 3 * std::pow(tolerance, 1 - 1.0 / (order_of(method) + 1));
      EXPECT_LT(brusselator_error(problem, exact, 2,
                                  {.method = method, .rtol = tolerance, .atol = tolerance}),
                bound)
          << method << " at " << tolerance;
    }
  }
}

}  // namespace
}  // namespace factorized_test
