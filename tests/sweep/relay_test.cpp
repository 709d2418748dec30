// How a relay cuts a grid. tests/engine holds its results to those of one tile.
#include "sweep/relay.hpp"

#include <gtest/gtest.h>

#include <utility>

namespace frkc::detail::sweep {
namespace {

class ThreeLegs : public testing::Test {
 protected:
  ThreeLegs() { tiled.tiling = choose_tiling(domain, tiled.kernel, {.threads = 3}); }

  /// Sweeps in which a row takes each leg that long.
  void run(const std::array<double, 3>& seconds) {
    for (int sweep = 0; sweep < 200; ++sweep) {
      ASSERT_TRUE(relay.cut(tiled, stages, legs));
      std::int64_t end = 0;
      for (int leg = 0; leg < 3; ++leg) {
        ASSERT_EQ(std::exchange(end, legs.at(leg).end[1]), legs[leg].begin[1]);
        relay.note(leg, seconds[leg] * static_cast<double>(legs[leg].extent(1)));
      }
      ASSERT_EQ(end, domain.cells[1]);
      relay.learn();
    }
  }

  static constexpr int stages = 20;
  Domain domain{2, {200, 1000, 1}, {}, nullptr};
  TiledKernel tiled{.kernel = {.reach = {1, 1, 0}}};
  Relay relay{domain};
  std::vector<Box> legs;
};

TEST_F(ThreeLegs, ComeToTakeEqualTimes) {
  run({1, 2, 1});
  EXPECT_NEAR(legs[0].extent(1), 400, 3);
  EXPECT_NEAR(legs[1].extent(1), 200, 3);
  run({1, 1, 1});
  EXPECT_NEAR(legs[1].extent(1), 333, 3);
}

TEST_F(ThreeLegs, StayLongEnoughForTheirFirstRowsToComeBeforeTheirLast) {
  run({1000, 1, 1000});
  for (const Box& leg : legs) EXPECT_GE(leg.extent(1), 2 * stages + tiled.tiling.advance[1]);
  EXPECT_GT(legs[1].extent(1), 700);
}

TEST_F(ThreeLegs, AreNotUsedForOneStageOrIfTheyWouldBeTooShort) {
  EXPECT_FALSE(relay.cut(tiled, 1, legs));
  const Domain flat{2, {200, 150, 1}, {}, nullptr};
  tiled.tiling = choose_tiling(flat, tiled.kernel, {.threads = 3, .depth = stages});
  EXPECT_FALSE(Relay(flat).cut(tiled, stages, legs));
}

}  // namespace
}  // namespace frkc::detail::sweep
