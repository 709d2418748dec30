#include <gtest/gtest.h>
#include <sched.h>

#include <array>
#include <atomic>
#include <cmath>
#include <frkc/frkc.hpp>
#include <random>
#include <span>
#include <stdexcept>
#include <thread>
#include <vector>

#include "sweep/team.hpp"

namespace {

using Cell = std::array<std::int64_t, 3>;

/// The neighbourhood of a cell, straight from the definition of the ghosts.
struct PlainNeighbourhood {
  std::span<const frkc::StencilAxis, 3> axes;
  std::span<const double> state;
  Cell centre;

  [[nodiscard]] double at(int field, Cell place, int axis) const {
    if (axis < 0) {
      return state[((field * axes[2].cells + place[2]) * axes[1].cells + place[1]) * axes[0].cells +
                   place[0]];
    }
    const std::int64_t cells = axes[axis].cells;
    std::int64_t& index = place[axis];
    if (axes[axis].periodic) index = (index + 4 * cells) % cells;
    if (index >= 0 && index < cells) return at(field, place, axis - 1);
    const std::vector<double>& wall = index < 0 ? axes[axis].low : axes[axis].high;
    index = index < 0 ? -1 - index : 2 * cells - 1 - index;
    const double image = at(field, place, axis - 1);
    return wall.empty() ? image : 2 * wall[field] - image;
  }
  double operator()(int field, int dx = 0, int dy = 0, int dz = 0) const {
    return at(field, {centre[0] + dx, centre[1] + dy, centre[2] + dz}, 2);
  }
  [[nodiscard]] std::int64_t cell(int axis) const { return centre[axis]; }
};

const auto lopsided = [](double t, const auto& u) {
  const double spread =
      u(0, -2) + u(0, 1) + u(0, 0, 2) + u(0, 0, -1) + u(0, 0, 0, -2) + u(0, 0, 0, 1) - 6 * u(0);
  const double place = double(u.cell(0) + 3 * u.cell(1) - 2 * u.cell(2));
  return std::array{spread + 0.1 * u(1, 1, -1, 2) + 0.01 * t * place, u(0, -1, 2, -2) - u(1)};
};

TEST(Stencil, MatchesAPlainLoopOnAnyGrid) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 24; ++trial) {
    frkc::StencilAxis axes[3];
    for (frkc::StencilAxis& axis : axes) {
      axis = {.cells = std::array{2, 3, 9, 17}[random() % 4], .periodic = random() % 3 == 0};
      if (!axis.periodic && random() % 2 == 0) axis.low = {0.3, -1};
      if (!axis.periodic && random() % 2 == 0) axis.high = {2, 0.5};
    }
    if (trial == 0) axes[0].cells = axes[2].cells = 70;
    if (trial == 1) axes[0].cells = 2100, axes[1].cells = 5, axes[2].cells = 2;  // in several runs
    const std::int64_t cells = axes[0].cells * axes[1].cells * axes[2].cells;
    const auto plain = [&](double t, std::span<const double> y, std::span<double> dy) {
      for (std::int64_t i = 0; i < cells; ++i) {
        const std::int64_t row = i / axes[0].cells;
        const auto rates = lopsided(
            t, PlainNeighbourhood{
                   axes, y, {i % axes[0].cells, row % axes[1].cells, row / axes[1].cells}});
        dy[i] = rates[0];
        dy[cells + i] = rates[1];
      }
    };
    std::vector<double> expected(2 * cells);
    for (double& value : expected) value = std::uniform_real_distribution(0.0, 1.0)(random);
    std::vector<double> state = expected;
    const frkc::Options options{.method = trial % 2 == 0 ? "nested4" : "rkc2",
                                .spectral_radius = 15,
                                .steps = 2,
                                .segments = 5};
    ASSERT_TRUE(frkc::solve(plain, expected, 0.0, 0.5, options));
    ASSERT_TRUE(frkc::solve(*frkc::stencil<2, 2>(axes, lopsided, 2), state, 0.0, 0.5, options));
    for (std::size_t i = 0; i < state.size(); ++i)
      ASSERT_NEAR(state[i], expected[i], 1e-12) << trial;
  }
}

TEST(Stencil, AnExceptionFromAnyThreadReachesTheCaller) {
  const auto failing = frkc::stencil(
      {{.cells = 200}, {.cells = 200}},
      [](double t, const auto& u) {
        if (t > 0.5 && u.cell(1) == 199) throw std::range_error("last row");
        return -u(0);
      },
      2);
  std::vector<double> state(200 * 200, 1.0);
  EXPECT_THROW(frkc::solve(*failing, state, 0.0, 1.0), std::range_error);
  EXPECT_EQ(state.front(), state.back());
  EXPECT_GE(state.front(), std::exp(-0.51));
}

TEST(Stencil, TakesNoMoreThreadsThanCanRun) {
  const frkc::detail::sweep::ThreadRoom room = frkc::detail::sweep::thread_room();
  if (room.chosen || room.pinned) GTEST_SKIP() << "the environment sets OpenMP's threads";
  std::atomic<bool> another_thread_ran = false;
  std::thread([&] {
    cpu_set_t one_cpu{};
    CPU_SET(room.cpus.front(), &one_cpu);
    ASSERT_EQ(sched_setaffinity(0, sizeof one_cpu, &one_cpu), 0);
    const std::thread::id caller = std::this_thread::get_id();
    const auto decay = frkc::stencil({{.cells = 200}, {.cells = 200}}, [&](double, const auto& u) {
      if (std::this_thread::get_id() != caller) another_thread_ran = true;
      return -u(0);
    });
    std::vector<double> state(200 * 200, 1.0);
    EXPECT_TRUE(frkc::solve(*decay, state, 0.0, 1.0));
  }).join();
  EXPECT_FALSE(another_thread_ran);
}

TEST(Stencil, LeavesTheCallersSubnormalsAlone) {
  std::vector<double> state(5, 1.0);
  const auto decay = frkc::stencil({{.cells = 5}}, [](double, const auto& u) { return -u(0); });
  ASSERT_TRUE(frkc::solve(*decay, state, 0.0, 1.0));
  EXPECT_NEAR(state[2], std::exp(-1.0), 1e-5);
  const volatile double tiny = 1e-308;
  EXPECT_GT(tiny / 16, 0);
}

TEST(Stencil, RefusesAWrongGridOrState) {
  const auto zero = [](double, const auto&) { return 0.0; };
  EXPECT_THROW((void)frkc::stencil({{.cells = 0}}, zero), std::invalid_argument);
  EXPECT_THROW((void)frkc::stencil({{.cells = 4, .low = {1, 2}}}, zero), std::invalid_argument);
  EXPECT_THROW((void)frkc::stencil({{.cells = 4, .periodic = true, .low = {1}}}, zero),
               std::invalid_argument);
  std::vector<double> state(5);
  EXPECT_THROW(frkc::solve(*frkc::stencil({{.cells = 4}}, zero), state, 0.0, 1.0),
               std::invalid_argument);
}

}  // namespace
