#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "engine/rig.hpp"

namespace engine_test {
namespace {

struct Law {
  std::string flux;
  double cell;
  double (*value)(double);
};

/// On one cell of width 1 the face value f solves 2 (f - cell) + g(f) = 0, and the rate is
/// 2 (f - cell). Each law has one root between zero and the cell.
double rate_by_bisection(const Law& law) {
  double low = 0;
  double high = law.cell;
  for (int halving = 0; halving < 200; ++halving) {
    const double middle = (low + high) / 2;
    (2 * (middle - law.cell) + law.value(middle) > 0 ? high : low) = middle;
  }
  return 2 * (low - law.cell);
}

TEST(Walls, HardRateLawsGetTheirPhysicalRoot) {
  const std::vector<Law> laws{
      {"10*u/(0.01 + u)", 1, [](double u) { return 10 * u / (0.01 + u); }},
      {"5*sqrt(u)", 1e-3, [](double u) { return 5 * std::sqrt(u); }},
      {"50*tanh(10*u)", 1, [](double u) { return 50 * std::tanh(10 * u); }},
      {"2*sinh(200*u)", 1, [](double u) { return 2 * std::sinh(200 * u); }},
      {"u^4 - 300^4", 1500, [](double u) { return std::pow(u, 4) - 81e8; }},
      {"1e9*log(u/0.2)", 1, [](double u) { return 1e9 * std::log(u / 0.2); }},
      {"if(u < 0.9, 0, 1)", 1, [](double u) { return u < 0.9 ? 0.0 : 1.0; }}};
  for (const Law& law : laws) {
    for (const char* rate : {"laplace(u)", "-div(-grad(u))"}) {
      for (const Backend backend : {Backend::interpreted, Backend::compiled}) {
        if (backend == Backend::compiled && rate[0] == '-') continue;
        Rig rig("[grid]\n" + axis("x", 1, false) + "[fields.u]\nrate = '" + rate + "'\ninitial = " +
                    std::to_string(law.cell) + "\nboundary.x_high.flux = '" + law.flux + "'",
                {.backend = backend});
        rig.engine.executor().evaluate(frkc::Part::whole, 0, Combination<double>(0), 1);
        EXPECT_NEAR(rig.values(1)[0], rate_by_bisection(law), 1e-13 * law.cell) << law.flux << rate;
      }
    }
  }
}

TEST(Walls, CoupledWallsStayOnThePhysicalSideOfAPole) {
  Rig rig("[grid]\n" + axis("x", 1, false) + R"toml(
            [fields.u]
            rate = "laplace(u)"
            initial = 1
            boundary.x_high.flux = "10*u/(0.01 + u) - 1e-20*v"
            [fields.v]
            rate = "laplace(v)"
            initial = 1
            boundary.x_high.flux = "v - u")toml",
          {.backend = Backend::interpreted});
  rig.engine.executor().evaluate(frkc::Part::whole, 0, Combination<double>(0), 1);
  EXPECT_NEAR(rig.values(1)[0],
              rate_by_bisection({"", 1, [](double u) { return 10 * u / (0.01 + u); }}), 1e-13);
}

/// u = cos(2 pi (y - 0.8 x)) sends nothing through the walls, and decays at the rate (1 - 0.8^2)
/// (2 pi)^2. An error of order h on the walls would be one of order 1 in their cells' rates.
TEST(Walls, ATensorIsConsistentAtAClosedWall) {
  const auto largest_error = [](int cells) {
    const std::string size = " = { from = 0, to = 1, cells = " + std::to_string(cells);
    Rig rig("[grid]\nx" + size + " }\ny" + size + R"toml(, periodic = true }
              [fields.u]
              rate = "div([[1, 0.8], [0.8, 1]]*grad(u))"
              initial = "cos(2*pi*(y - 0.8*x))"
              boundary.all.flux = 0)toml",
            {.backend = Backend::interpreted});
    const double decay = 0.36 * 4 * std::numbers::pi * std::numbers::pi;
    rig.engine.executor().evaluate(frkc::Part::whole, 0, Combination<double>(0), 1);
    const std::vector<double> state = rig.values(0);
    const std::vector<double> rate = rig.values(1);
    double largest = 0;
    for (std::size_t i = 0; i < rate.size(); ++i) {
      largest = std::max(largest, std::abs(rate[i] + decay * state[i]));
    }
    return largest;
  };
  EXPECT_LT(largest_error(80), 0.55 * largest_error(40));
}

}  // namespace
}  // namespace engine_test
