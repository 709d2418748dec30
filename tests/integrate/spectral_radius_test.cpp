// The estimate must cost little more than the true radius does, however the stiffness behaves.
#include "integrate/problems.hpp"

namespace frkc::test {
namespace {

using Conductivity = std::function<double(double t, double x)>;
using RealRhs = std::function<void(double, In, Out)>;

/// u_t = (k u_x)_x - sin(t), with no flux through the walls.
RealRhs conduction(const Conductivity& k) {
  return [k](double t, In u, Out du) {
    const int n = static_cast<int>(u.size());
    std::fill(du.begin(), du.end(), -std::sin(t));
    for (int face = 1; face < n; ++face) {
      const double flux = k(t, double(face) / n) * n * n * (u[face] - u[face - 1]);
      du[face - 1] += flux;
      du[face] -= flux;
    }
  };
}

class Radius : public MethodTest {
 protected:
  /// Runs with the estimate and with `exact`. The answers must agree, and the costs nearly.
  static void compare(const RealRhs& f, const Vector& initial, double end,
                      const std::function<double(double, In)>& exact, double cost,
                      const Options& options = {}) {
    Vector estimated = initial;
    Vector given = initial;
    const Result without = solve(f, estimated, 0, end, with_method(options));
    const Result with = solve(f, given, 0, end, with_method(options), {.spectral_radius = exact});
    ASSERT_TRUE(without) << without.message;
    ASSERT_TRUE(with) << with.message;
    EXPECT_LT(max_error(estimated, given), accuracy());
    EXPECT_GT(without.statistics.spectral_evaluations, 0);

    EXPECT_LT(without.statistics.evaluations, cost * with.statistics.evaluations);
  }

  static void compare_conduction(const Conductivity& k, double cost) {
    const int n = 100;
    const auto exact = [&](double t, In) {
      double most = 0;
      for (int i = 0; i < n; ++i) most = std::max(most, k(t, 1.0 * i / n) + k(t, (i + 1.0) / n));
      return 2 * n * n * most;
    };
    compare(conduction(k), heat_mode(n, 0), 1, exact, cost);
    compare(conduction(k), heat_mode(n, 0), 1, exact, cost + 0.3, {.steps = 200});
  }
};
INSTANTIATE_TEST_SUITE_P(Real, Radius, real_methods, method_name);

TEST_P(Radius, CostsUnderATenthMoreOnThePapersBrusselator) {
  // A coarser grid than the paper's, with its spectral radius.
  const int n = 32;
  const int cells = n * n;
  const double c = 3200;
  const auto brusselator = [&](double, In y, Out dy) {
    for (int at = 0; at < 2 * cells; ++at) {
      const int row = at / n * n;
      const int field = at / cells * cells;
      dy[at] = c * (y[row + (at + 1) % n] + y[row + (at + n - 1) % n] +
                    y[field + (at + n) % cells] + y[field + (at + cells - n) % cells] - 4 * y[at]);
    }
    for (int at = 0; at < cells; ++at) {
      const double exchange = y[at] * y[at] * y[cells + at] - 3 * y[at];
      dy[at] += 1 - y[at] + exchange;
      dy[cells + at] -= exchange;
    }
  };
  Vector y(2 * cells);
  for (int at = 0; at < cells; ++at) {
    const int row = at / n;
    y[at] = 1 + std::sin(2 * pi * (at % n) / n);
    y[cells + at] = 3 + std::cos(2 * pi * row / n);
  }
  compare(
      brusselator, y, 4, [&](double, In) { return 8 * c + 10; }, 1.1);
}

TEST_P(Radius, FollowsARiseByFiveOrders) {
  compare_conduction([](double t, double) { return 1e-3 * std::pow(1e5, t); }, 1.2);
}

TEST_P(Radius, FollowsAFallByFiveOrders) {
  compare_conduction([](double t, double) { return 1e2 * std::pow(1e-5, t); }, 1.2);
}

TEST_P(Radius, FollowsASpotThatMoves) {
  compare_conduction(
      [](double t, double x) { return 0.01 + std::exp(-std::pow((x - t) / 0.05, 2)); }, 1.3);
}

TEST_P(Radius, FindsASpotThatOvertakesAnother) {
  compare_conduction([](double t, double x) { return x < 0.1   ? 1
                                                     : x > 0.9 ? 5 * t * t
                                                               : 0.01; },
                     1.3);
}

TEST_P(Radius, FindsOneStiffUnknownAmongMany) {
  const auto hidden = [](double t, In y, Out dy) {
    for (std::size_t i = 0; i < y.size(); ++i) dy[i] = (i == 1234 ? 1300 : 1000) * (t * t - y[i]);
  };
  for (const int steps : {0, 30}) {
    compare(hidden, Vector(5000, 0.0), 1, [](double, In) { return 1300; }, 1.5, {.steps = steps});
  }
}

TEST_P(Radius, CopesWithDegenerateDiffusion) {
  const int n = 200;
  const auto porous = [](double, In u, Out du) {
    for (int i = 0; i < n; ++i) {
      const auto cube = [&](int at) { return std::pow(u[std::clamp(at, 0, n - 1)], 3); };
      du[i] = n * n * (cube(i - 1) - 2 * cube(i) + cube(i + 1));
    }
  };
  Vector u(n, 0.0);
  std::fill_n(u.begin(), 10, 1.0);
  const auto exact = [](double, In y) { return 12.0 * n * n * y[0] * y[0]; };
  compare(porous, u, 0.5, exact, 1.2);
}

TEST_P(Radius, SeesASmallFieldBesideAHugeOne) {
  const auto plasma = [](double, In y, Out dy) {
    dy[0] = -y[0];
    dy[1] = 1e10 * (1e-9 - y[1] * y[1] * y[1]);
  };
  Stepper stepper(plasma, Vector{1e20, 1e-3}, 0, 1, with_method({.atol = {1e14, 1e-9}}));
  EXPECT_NEAR(stepper.spectral_radius(), 3e4 * 1.05, 300);
}

TEST_P(Radius, SurvivesAnFThatRefusesNegativeProbes) {
  const auto strict = [](double t, In u, Out du) {
    heat(t, u, du);
    return *std::min_element(u.begin(), u.end()) < -1e-9 ? Reply::retry : Reply::ok;
  };
  Vector u(60, 0.0);
  u[30] = 1;
  Vector plain = u;
  const Result result = solve(strict, u, 0, 0.1, with_method({}));
  ASSERT_TRUE(result) << result.message;
  const Result reference = solve(heat, plain, 0, 0.1, with_method({}));
  EXPECT_LT(max_error(u, plain), accuracy());
  EXPECT_LT(result.statistics.evaluations, 1.5 * reference.statistics.evaluations);
}

TEST_P(Radius, AGivenBoundThatIsTooSmallGivesNoWrongAnswer) {
  Vector u = heat_mode(100, 0);
  u[50] += 1e-7;
  Vector fixed = u;
  ASSERT_TRUE(solve(heat, u, 0, 0.1, with_method({.spectral_radius = 5e3})));
  EXPECT_LT(max_error(u, heat_mode(100, 0.1)), accuracy());
  const Result result =
      solve(heat, fixed, 0, 0.1, with_method({.spectral_radius = 5e3, .steps = 20}));
  EXPECT_EQ(result.status, Status::unstable);
  EXPECT_TRUE(contains(result.message, "spectral_radius proved too small")) << result.message;
}

TEST_P(Radius, HopelessStiffnessIsRefused) {
  for (const int steps : {0, 10}) {
    Vector y = one;
    const auto relax = [](double t, In u, Out du) { du[0] = 1e22 * (std::cos(t) - u[0]); };
    const Result result = solve(relax, y, 0, 1, with_method({.steps = steps}));
    EXPECT_EQ(result.status, Status::too_stiff) << result.message;
  }
}

TEST_P(Radius, NegativeDiffusionIsCalledIllPosed) {
  const auto backward = [](double t, In u, Out du) {
    heat(t, u, du);
    for (double& value : du) value = -value;
  };
  for (const int steps : {0, 20}) {
    Vector u = heat_mode(20, 0);
    const Result result = solve(backward, u, 0, 1, with_method({.rtol = 1e-3, .steps = steps}));
    EXPECT_FALSE(result);
    EXPECT_TRUE(contains(result.message, "ill-posed")) << result.message;
  }
}

}  // namespace
}  // namespace frkc::test
