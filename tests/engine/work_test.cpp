// The engine against the callback executor, which does the same Work with plain loops.
#include <gtest/gtest.h>

#include <algorithm>
#include <complex>
#include <frkc/frkc.hpp>
#include <random>

#include "engine/rig.hpp"
#include "integrate/change_executor.hpp"

namespace engine_test {
namespace {

struct PlainModel {
  std::array<int, 3> cells;
  std::array<bool, 3> periodic;
  int dimensions;

  [[nodiscard]] int size() const { return cells[0] * cells[1] * cells[2]; }

  [[nodiscard]] std::string text() const {
    std::string grid = "[grid]\n";
    for (int a = 0; a < dimensions; ++a) grid += axis({"xyz"[a]}, cells[a], periodic[a]);
    return grid + R"toml(
      [fields.u]
      rate = "laplace(u) - 0.1*laplace(laplace(v)) + u*v*t"
      initial = "random()"
      boundary = { all = { value = "1 + t" } }
      [fields.v]
      rate = "laplace(v) - u^2"
      initial = "random()"
    )toml";
  }

  /// The ghost is 2 wall - cell, or the cell if there is no wall value.
  template <class T>
  T laplace(const T* u, int cell, const T* wall) const {
    T sum = 0;
    for (int a = 0, stride = 1; a < dimensions; stride *= cells[a++]) {
      const int place = cell / stride % cells[a];
      for (const int next : {place - 1, place + 1}) {
        const int wrapped = (next + cells[a]) % cells[a];
        const T ghost = wall ? 2.0 * *wall - u[cell] : u[cell];
        sum += (wrapped == next || periodic[a] ? u[cell + (wrapped - place) * stride] : ghost) -
               u[cell];
      }
    }
    return sum;
  }

  template <class Time, class T>
  void operator()(Time t, std::span<const T> y, std::span<T> dy) const {
    const T* u = y.data();
    const T* v = u + size();
    const T wall = 1.0 + t;
    std::vector<T> inner(size());
    for (int i = 0; i < size(); ++i) inner[i] = laplace<T>(v, i, nullptr);
    for (int i = 0; i < size(); ++i) {
      dy[i] = laplace(u, i, &wall) - 0.1 * laplace<T>(inner.data(), i, nullptr) + u[i] * v[i] * t;
      dy[size() + i] = inner[i] - u[i] * u[i];
    }
  }
};

void expect_same_work(const PlainModel& plain, const EngineOptions& options, int stages) {
  SCOPED_TRACE(plain.text());
  Rig rig(plain.text(), options);
  const auto reference = frkc::make_executor<double>(frkc::analytic(plain), 2 * plain.size(), {});
  std::ranges::copy(rig.values(0), reference->values(0).begin());
  const std::vector<double> expected = exercise(*reference, stages);
  const std::vector<double> norms = exercise(rig.engine.executor(), stages);
  for (std::size_t i = 0; i < norms.size(); ++i)
    EXPECT_NEAR(norms[i], expected[i], 1e-8 * expected[i]);
  for (frkc::Slot slot = 0; slot < 4; ++slot) {
    const std::vector<double> values = rig.values(slot);
    for (std::size_t i = 0; i < values.size(); ++i) {
      ASSERT_NEAR(values[i], reference->values(slot)[i], 1e-12) << "slot " << slot << ", " << i;
    }
  }
}

TEST(EngineWork, InterpretedMatchesPlainLoopsOnOddSizesAndAnyTiling) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 60; ++trial) {
    PlainModel plain{{1, 1, 1}, {}, 1 + trial % 3};
    EngineOptions options{.threads = 1, .backend = Backend::interpreted};
    for (int a = 0; a < plain.dimensions; ++a) {
      plain.cells[a] = std::array{1, 2, 3, 17, 401}[random() % (plain.size() > 3 ? 4 : 5)];
      if (plain.size() > 3000) plain.cells[a] = 2;
      plain.periodic[a] = random() % 2 == 0;
      options.tile[a] = random() % 2 * (6 + random() % 9);
    }
    options.stages_per_sweep = static_cast<int>(random() % 4);
    expect_same_work(plain, options, 1 + static_cast<int>(random() % 7));
  }
}

TEST(EngineWork, CompiledMatchesPlainLoops) {
  for (const int cells : {1, 2, 3, 17, 401}) {
    expect_same_work(
        {{cells, 17, 1}, {false, true, false}, 2},
        {.threads = 2, .backend = Backend::compiled, .stages_per_sweep = 3, .tile = {150, 9, 0}},
        7);
  }
}

TEST(EngineWork, NormsHoldAtAnyMagnitude) {
  Rig rig(PlainModel{{2, 1, 1}, {}, 1}.text(), {.backend = Backend::interpreted});
  for (const double size : {1e-300, 1e-150, 1.0, 1e150, 1e300}) {
    std::ranges::fill(rig.engine.field(0, 0), size);
    std::ranges::fill(rig.engine.field(0, 1), 7 * size);
    EXPECT_NEAR(rig.engine.executor().norm({Combination<double>(0)}) / size, 5, 1e-10);
  }
}

TEST(EngineWork, AChangeInOnePassHasTheBitsOfThreePasses) {
  Rig rig(PlainModel{{19, 7, 1}, {false, true, false}, 2}.text(),
          {.backend = Backend::interpreted});
  frkc::Executor<double>& executor = rig.engine.executor();
  auto& changes = dynamic_cast<frkc::detail::integrate::ChangeExecutor<double>&>(executor);
  // The smaller tolerance makes the squares overflow.
  for (const double atol : {1e-3, 1e-200}) {
    executor.set_tolerances(atol, {&atol, 1});
    executor.evaluate(frkc::Part::whole, 0.3, Combination<double>(0), 1);
    executor.fill_rough(2, frkc::no_slot);
    const Combination<double> state = Combination<double>(0).add(0.01, 2);
    executor.evaluate(frkc::Part::whole, 0.3, state, 3);
    const frkc::Assignment<double> change{3, Combination<double>(frkc::no_slot, 1).add(1, 3)};
    executor.run({.results = {&change, 1}});
    const double length = executor.norm({Combination<double>(3), {0, frkc::no_slot}});
    ASSERT_TRUE(length > 0.01 / atol && std::isfinite(length));
    EXPECT_EQ(changes.evaluate_change(frkc::Part::whole, 0.3, state, 1, 0, 2), length);
    EXPECT_EQ(rig.values(2), rig.values(3));
  }
}

TEST(EngineWork, CompiledExpIsGoodToTwoUlpsOverItsWholeRange) {
  constexpr int cells = 20000;
  Rig rig("[grid]\n" + axis("x", cells, true) + "[fields.u]\ninitial = '(x/10000 - 1)^3*800'\n" +
              "rate = 'exp(u)'",
          {.backend = Backend::compiled});
  rig.engine.field(0, 0)[0] = -1e300;
  rig.engine.field(0, 0)[1] = 1e300;
  rig.engine.executor().evaluate(frkc::Part::whole, 0, Combination<double>(0), 1);
  for (int cell = 0; cell < cells; ++cell) {
    const double exact = std::exp(rig.engine.field(0, 0)[cell]);
    const double value = rig.engine.field(1, 0)[cell];
    ASSERT_TRUE(value == exact || std::abs(value - exact) < 0x1p-51 * exact + 0x1p-1022) << cell;
  }
}

TEST(EngineWork, APointOnAWallOfTheMaskHasTheWallsValue) {
  for (const char* mask : {"x < 3", "x > 3"}) {
    Rig rig("[grid]\n" + axis("x", 6, false) + "mask = '" + mask + R"toml('
              [fields.u]
              rate = "laplace(u)"
              initial = "x"
              boundary.mask = { value = 7 }
              [probes]
              wall = "at(u, 3)")toml",
            {.backend = Backend::interpreted});
    EXPECT_DOUBLE_EQ(rig.engine.measure(rig.model.probes[0].value, 0, 0), 7) << mask;
  }
}

using Z = std::complex<double>;

TEST(EngineWork, ComplexStagesContinueEveryAnalyticFunction) {
  const std::vector<std::pair<std::string, Z (*)(Z)>> functions{
      {"sin(u)", [](Z z) { return std::sin(z); }},
      {"cos(u)", [](Z z) { return std::cos(z); }},
      {"tan(u)", [](Z z) { return std::tan(z); }},
      {"asin(u)", [](Z z) { return std::asin(z); }},
      {"acos(u)", [](Z z) { return std::acos(z); }},
      {"atan(u)", [](Z z) { return std::atan(z); }},
      {"sinh(u)", [](Z z) { return std::sinh(z); }},
      {"cosh(u)", [](Z z) { return std::cosh(z); }},
      {"tanh(u)", [](Z z) { return std::tanh(z); }},
      {"exp(-u)", [](Z z) { return std::exp(-z); }},
      {"log(u)", [](Z z) { return std::log(z); }},
      {"log10(u)", [](Z z) { return std::log10(z); }},
      {"sqrt(u)", [](Z z) { return std::sqrt(z); }},
      {"u^-2.5", [](Z z) { return std::pow(z, -2.5); }},
      {"u^u + 2^u", [](Z z) { return std::pow(z, z) + std::pow(2.0, z); }},
      {"u/(1 + u)", [](Z z) { return z / (1.0 + z); }}};
  for (const auto& [rate, function] : functions) {
    Rig rig("[grid]\n" + axis("x", 1, false) + "[fields.u]\ninitial = 0.6\nrate = '" + rate + "'",
            {.backend = Backend::interpreted});
    const std::vector<frkc::Stage<double>> stages{{0, Z(0.01, 0.05)}, {0, Z(0.02, -0.03)}};
    const frkc::Assignment<double> result{1, Combination<double>(frkc::last_stage)};
    rig.engine.executor().run({.start = Combination<double>(0),
                               .stages = stages,
                               .results = {&result, 1},
                               .complex = true});
    Z expected = 0.6;
    for (const frkc::Stage<double>& stage : stages) expected += stage.length * function(expected);
    EXPECT_NEAR(rig.values(1)[0], expected.real(), 1e-14) << rate;
  }
}

}  // namespace
}  // namespace engine_test
