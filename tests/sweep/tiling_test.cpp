// The cost model that chooses a sweep's depth and tiles.
#include "sweep/tiling.hpp"

#include <gtest/gtest.h>

#include <random>

namespace frkc::detail::sweep {
namespace {

/// The first of two ranks, whose messages take that long.
class SlowPair final : public Communicator {
 public:
  explicit SlowPair(double latency) : latency_(latency) {}
  [[nodiscard]] int size() const override { return 2; }
  [[nodiscard]] double latency_seconds() const override { return latency_; }

 private:
  double latency_;
};

Tiling tiling_of(const Index& cells, int reach, int threads, Communicator* world = nullptr) {
  const int dimensions = cells[2] > 1 ? 3 : cells[1] > 1 ? 2 : 1;
  RowKernel kernel{.components = 2};
  std::fill_n(kernel.reach.begin(), dimensions, reach);
  return choose_tiling({dimensions, cells, {false, false, false}, world}, kernel, {threads});
}

TEST(CostModel, TilesCoverEachCellOnce) {
  std::mt19937 random(1);
  for (int round = 0; round < 100; ++round) {
    Index cells{1, 1, 1};
    const int dimensions = 1 + round % 3;
    for (int axis = 0; axis < dimensions; ++axis) {
      cells[axis] =
          2 + static_cast<std::int64_t>(random() % std::array{200000, 3000, 300}[dimensions - 1]);
    }
    const int threads = 1 + round % 7;
    const Tiling tiling = tiling_of(cells, 1 + round % 2, threads);
    const Box whole{.end = cells};
    std::int64_t covered = 0;
    for (const Box& tile : tiling.tiles.at(tiling.depth)) {
      covered += tile.intersection(whole).cells();
      const auto overlaps = [&](const Box& other) { return !tile.intersection(other).empty(); };
      ASSERT_EQ(std::ranges::count_if(tiling.tiles.at(tiling.depth), overlaps), 1);
    }
    EXPECT_EQ(covered, whole.cells());
    EXPECT_LE(tiling.threads, threads);
  }
}

TEST(CostModel, ALargeGridGetsDeepSweepsAndWorkForEveryThread) {
  const Tiling tiling = tiling_of({4000, 4000, 1}, 1, 4);
  EXPECT_GE(tiling.depth, 8);
  EXPECT_EQ(tiling.threads, 4);
  EXPECT_TRUE(tiling.tiles.at(tiling.depth).size() % 4 == 0 ||
              tiling.tiles.at(tiling.depth).size() >= 32);
}

TEST(CostModel, ASmallGridGetsOneThreadAndOneTile) {
  const Tiling tiling = tiling_of({32, 32, 1}, 1, 8);
  EXPECT_EQ(tiling.threads, 1);
  EXPECT_EQ(tiling.tiles.at(tiling.depth).size(), 1U);
}

TEST(CostModel, AWiderStencilGetsShallowerSweeps) {
  EXPECT_LT(tiling_of({300, 300, 300}, 3, 2).depth, tiling_of({300, 300, 300}, 1, 2).depth);
}

TEST(CostModel, SlowMessagesGetDeeperSweeps) {
  SlowPair fast(1e-6);
  SlowPair slow(1e-3);
  EXPECT_GT(tiling_of({100, 100, 1}, 1, 1, &slow).depth,
            tiling_of({100, 100, 1}, 1, 1, &fast).depth);
}

TEST(CostModel, SavedMarginsFitInOneCopyOfTheState) {
  const Index cells{200, 200, 200};
  const Tiling tiling = tiling_of(cells, 1, 8);
  std::int64_t margins = 0;
  for (const Box& tile : tiling.tiles.at(tiling.depth)) {
    margins += grown(tile, tiling.depth * Index{1, 1, 1}).intersection({.end = cells}).cells() -
               tile.cells();
  }
  EXPECT_LE(2 * margins, Box{.end = cells}.cells());
}

}  // namespace
}  // namespace frkc::detail::sweep
