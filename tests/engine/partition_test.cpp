// No tiling, thread count or split over ranks may change a bit.
#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <random>

#include "engine/rig.hpp"
#include "engine/thread_ranks.hpp"

namespace engine_test {
namespace {

struct Bits {
  std::vector<std::uint64_t> state;
  std::vector<double> numbers;
};

Bits run_on_ranks(const std::string& text, const EngineOptions& options, int ranks,
                  const frkc::detail::Box& grid, bool every_form = true) {
  constexpr int most_fields = 3;
  Bits bits{std::vector<std::uint64_t>(most_fields * grid.cells())};
  ThreadRank::run(ranks, [&](frkc::detail::Communicator& world) {
    EngineOptions own = options;
    own.world = &world;
    Rig rig(text, own);
    std::vector<double> numbers = exercise(rig.engine.executor(), 5, every_form);
    rig.engine.executor().fill_rough(1, 3);
    numbers.push_back(rig.engine.executor().norm({Combination<double>(3).add(1, 1)}));
    for (const auto& probe : rig.model.probes)
      numbers.push_back(rig.engine.measure(probe.value, 0.5, 3));
    if (world.rank() == ranks - 1) bits.numbers = numbers;

    const frkc::detail::Box block = rig.engine.block();
    const std::vector<double> values = rig.values(3);
    for (std::int64_t i = 0; i < std::ssize(values); ++i) {
      const std::int64_t row = i % block.cells() / block.extent(0);
      const frkc::detail::Index cell{block.begin[0] + i % block.extent(0),
                                     block.begin[1] + row % block.extent(1),
                                     block.begin[2] + row / block.extent(1)};
      bits.state[i / block.cells() * grid.cells() + grid.offset(cell)] =
          std::bit_cast<std::uint64_t>(values[i]);
    }
  });
  return bits;
}

std::string rich_model(const frkc::detail::Box& grid, int dimensions, unsigned periodic,
                       bool mask) {
  std::string text = "[grid]\n";
  for (int a = 0; a < dimensions; ++a) {
    text += axis({"xyz"[a]}, static_cast<int>(grid.end[a]), (periodic >> a & 1) != 0);
  }
  if (mask)
    text += dimensions == 1 ? "mask = 'sin(x) > -0.5'\n" : "mask = 'sin(x/2)*sin(y/3) > -0.3'\n";
  const std::array<std::string, 3> point{"1.2", "1.2, 0.9", "1.2, 0.9, 0.2"};
  return text + R"toml(
    [fields.u]
    rate = "div(exp(u/4)*(2 + sin(x))*grad(u)) + 0.1*sin(x - t))toml" +
         (dimensions > 1 ? " + 0.1*d2_dxdy(v^3) + 0.1*d2_dxdy(sin(x + t))" : "") + R"toml("
    initial = "1 + random()"
    boundary.all = { flux = "0.1*u^2 - 0.2*v" }
    )toml" +
         (mask ? "boundary.mask = { robin = '0.1*u', equals = 0.2 }" : "") + R"toml(
    [fields.v]
    rate = "div(harmonic(1 + u^2)*grad(v))/4 - 0.02*laplace(laplace(v))"
    initial = "1 + 0.1*normal()"
    boundary = { all = { derivative = "0.1*u" } }
    [probes]
    total = "integral(u*laplace(v)) + mean(v)"
    range = "maximum(u) - minimum(v)"
    point = "at(u, )toml" +
         point[dimensions - 1] + ")\"\n";
}

void expect_same_bits(Backend backend, int dimensions, std::mt19937& random, int variations) {
  frkc::detail::Box grid;
  for (int a = 0; a < dimensions; ++a) grid.end[a] = 6 + random() % (dimensions == 3 ? 4 : 30);
  const unsigned periodic = random() % 8;
  const std::string text = rich_model(grid, dimensions, periodic, random() % 2 == 0);
  SCOPED_TRACE(text);
  const Bits expected = run_on_ranks(text, {.threads = 1, .backend = backend}, 1, grid);
  for (int variation = 0; variation < variations; ++variation) {
    EngineOptions options{.threads = 1 + variation % 2, .backend = backend};
    options.stages_per_sweep = static_cast<int>(random() % (dimensions == 3 ? 3 : 6));
    for (int a = 0; a < dimensions; ++a) options.tile[a] = random() % 2 * (5 + random() % 9);
    const int ranks = variation % 2 == 1 ? 1 : 2 + static_cast<int>(random() % 5);
    const Bits bits = run_on_ranks(text, options, ranks, grid);
    EXPECT_TRUE(bits.state == expected.state) << ranks << " ranks";
    EXPECT_EQ(bits.numbers, expected.numbers) << ranks << " ranks";
  }
}

TEST(Partition, ChangesNoBitInTheInterpreter) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 12; ++trial) {
    expect_same_bits(Backend::interpreted, 1 + trial % 3, random, 3);
  }
}

TEST(Partition, ChangesNoBitInCompiledKernels) {
  std::mt19937 random(6);
  expect_same_bits(Backend::compiled, 2, random, 5);
}

/// Short rates, whose kernels have bands, carries, fused phases and merged terms.
std::string shaped_model(const frkc::detail::Box& grid, int dimensions, unsigned periodic,
                         bool mask, int rate) {
  std::string text = "[grid]\n";
  for (int a = 0; a < dimensions; ++a) {
    text += axis({"xyz"[a]}, static_cast<int>(grid.end[a]), (periodic >> a & 1) != 0);
  }
  if (mask) text += "mask = '(x - 30)^2 + 4*(y - 9)^2 > 50'\n";
  const std::array<std::string, 4> rates{"laplace(u) + 0.5 - u + exp(-1/u)", "div(u^2.5*grad(u))/8",
                                         "laplace(u^3 - u - laplace(u))/30",
                                         dimensions == 2
                                             ? "div([[1 + u, 0.3], [0.3, 2 + sin(x)]]*grad(u))"
                                             : "div((1 + u^2)*grad(u))/3 + d2_dxdz(u)"};
  return text + "[fields.u]\ninitial = '1 + random()'\nrate = '" + rates[rate] + "'\n" +
         (rate == 0 && (periodic & 1) == 0 ? "boundary.x_low = { value = 1.5 }\n" : "") +
         (rate % 2 == 0 ? "" : "[fields.v]\ninitial = 'random()'\nrate = 'u - v'\n");
}

TEST(Partition, ShapedLoopsGiveTheBitsOfPlainOnes) {
  std::mt19937 random(7);
  for (int trial = 0; trial < 12; ++trial) {
    const int dimensions = trial < 8 ? 2 : 3;
    frkc::detail::Box grid{.end = {61 + trial, 14 + trial, dimensions == 3 ? 11 : 1}};
    const unsigned periodic = trial < 4 ? 3 : random() % 8;
    const std::string text = shaped_model(grid, dimensions, periodic, trial % 3 == 1, trial % 4);
    SCOPED_TRACE(text);
    const Bits expected =
        run_on_ranks(text, {.threads = 1, .backend = Backend::interpreted, .stages_per_sweep = 1},
                     1, grid, false);
    for (const frkc::detail::Index tile : {frkc::detail::Index{0, 0, 0}, {0, 9, 6}, {35, 0, 0}}) {
      const Bits bits =
          run_on_ranks(text, {.threads = 2, .backend = Backend::compiled, .tile = tile},
                       tile[0] > 0 ? 2 : 1, grid, false);
      EXPECT_TRUE(bits.state == expected.state) << tile[0] << ' ' << tile[1];
      EXPECT_EQ(bits.numbers, expected.numbers);
    }
  }
}

TEST(Partition, RowsThatThreadsHandOnHaveTheBitsOfOneTile) {
  for (int trial = 0; trial < 8; ++trial) {
    const frkc::detail::Box grid{.end = {61 + trial, 300 + trial, 1}};
    const std::string text = shaped_model(grid, 2, trial % 4, trial % 3 == 1, trial / 2);
    SCOPED_TRACE(text);
    const Backend backend = trial % 2 == 0 ? Backend::compiled : Backend::interpreted;
    const Bits expected =
        run_on_ranks(text, {.threads = 1, .backend = Backend::interpreted, .stages_per_sweep = 1},
                     1, grid, trial == 1);
    for (const int threads : {2, 3}) {
      // With three stages in a sweep, the second sweep overwrites what it reads.
      const Bits bits =
          run_on_ranks(text,
                       {.threads = threads,
                        .backend = backend,
                        .stages_per_sweep = 9 - 2 * threads,
                        .tile = {grid.end[0], (grid.end[1] + threads - 1) / threads, 0}},
                       1, grid, trial == 1);
      EXPECT_TRUE(bits.state == expected.state) << threads << " threads";
      EXPECT_EQ(bits.numbers, expected.numbers);
    }
  }
}

/// The keys that make a grid accurate in space, with every operator and kind of wall.
std::string accurate_model(const frkc::detail::Box& grid, int dimensions, unsigned periodic,
                           int order) {
  std::string text = "[grid]\norder = " + std::to_string(order) + '\n';
  for (int a = 0; a < dimensions; ++a) {
    std::string line = axis({"xyz"[a]}, static_cast<int>(grid.end[a]), (periodic >> a & 1) != 0);
    if (a != 1) line.insert(line.size() - 3, ", stretch = 's + 0.05*sin(2*pi*s)'");
    text += line;
  }
  const std::array<std::string, 3> point{"0.7", "0.7, 5.9", "0.7, 5.9, 0.2"};
  const std::array<std::string, 3> shape{"sin(x)", "sin(x/2)*sin(y/3)", "sin(x/2)*sin(y/3 + z/5)"};
  const std::array<std::string, 3> vector{"[0.3]", "[0.3, -u/5]", "[0.3, -u/5, 0.1]"};
  const std::array<std::string, 3> tensor{"[[u]]", "[[u, 0.2], [0.2, 1]]",
                                          "[[u, 0.2, 0], [0.2, 1, 0.1], [0, 0.1, 1]]"};
  const int d = dimensions - 1;
  if (order == 2) text += "edge = 'smooth'\nmask = '" + shape[d] + " > -0.3'\n";
  text += "[fields.u]\ninitial = '1 + random()/5'\nrate = 'div(" + tensor[d] + "*grad(u) - " +
          vector[d] + "*u)/3'\nboundary.all = { flux = '0.1*u^2 - 0.2*v' }\n";
  if (order == 2) text += "boundary.mask = { flux = '0.1*u^2' }\n";
  text += "[fields.v]\ninitial = '1 + 0.1*normal()'\nrate = '(laplace(v) + d_dx(u) - div(" +
          vector[d] + "*limited(v)))/3'\nboundary.all = { free = true }\n";
  if (order == 2) text += "boundary.mask = { value = 'u' }\n";
  return text +
         "[probes]\ntotal = 'integral(u*laplace(v)) + mean(v) + maximum(u)'\npoint = 'at(u, " +
         point[d] + ")'\n";
}

TEST(Partition, ChangesNoBitAtHighOrderOrOnASmoothEdge) {
  std::mt19937 random(8);
  for (int trial = 0; trial < 9; ++trial) {
    const int dimensions = 1 + trial % 3;
    const frkc::detail::Box grid{.end = {dimensions == 1   ? 190
                                         : dimensions == 2 ? 67
                                                           : 12,
                                         dimensions > 1 ? 13 : 1, dimensions > 2 ? 9 : 1}};
    const std::string text = accurate_model(grid, dimensions, random() % 8, 2 + trial / 3 * 2);
    SCOPED_TRACE(text);
    const auto bits = [&](const EngineOptions& options, int ranks) {
      return run_on_ranks(text, options, ranks, grid, false);
    };
    const Bits expected = bits({.threads = 1, .backend = Backend::interpreted}, 1);
    ASSERT_TRUE(std::ranges::all_of(expected.numbers, [](double x) { return std::isfinite(x); }));
    const Backend backend = dimensions == 2 && trial < 6 ? Backend::compiled : Backend::interpreted;
    for (const int ranks : {1, 3}) {
      const Bits found = bits(
          {.threads = 2, .backend = backend, .stages_per_sweep = 2, .tile = {24, 5, 4}}, ranks);
      EXPECT_TRUE(found.state == expected.state) << ranks << " ranks";
      EXPECT_EQ(found.numbers, expected.numbers) << ranks << " ranks";
    }
  }
}

TEST(Partition, ChangesNoBitAcrossRegions) {
  const frkc::detail::Box grid{.end = {75, 21, 1}};
  const std::string text = "[grid]\n" + axis("x", 75, false) + axis("y", 21, true) + R"toml(
    mask = "(x - 9)^2 + (y - 5)^2 > 8"
    [regions]
    a = "x + y/2 < 36"
    b = "x < 62 and not a"
    [fields.u]
    rate = "div([[exp(u/4), 0.2], [0.2, 1]]*grad(u))"
    initial = "1 + random()"
    region = "a"
    boundary.b = { flux = "sinh(u - v)/5" }
    [fields.v]
    rate = "div(w*grad(v)) - v"
    initial = "1 + random()"
    region = "b"
    boundary.a = { flux = "sinh(v - u)/5" }
    [fields.w]
    rate = "laplace(w) + if(b, v, 0)"
    initial = "1"
    [probes]
    all = "mean(u) + maximum(v) + at(v, 35, 10)"
    )toml";
  const auto bits = [&](const EngineOptions& options, int ranks) {
    return run_on_ranks(text, options, ranks, grid, false);
  };
  const Bits expected = bits({.threads = 1, .backend = Backend::interpreted}, 1);
  for (const int ranks : {1, 3}) {
    const Bits found =
        bits({.threads = 2, .backend = Backend::compiled, .tile = {24, 5, 0}}, ranks);
    EXPECT_TRUE(found.state == expected.state) << ranks << " ranks";
    EXPECT_EQ(found.numbers, expected.numbers) << ranks << " ranks";
  }
}

TEST(Partition, MoreRanksThanCellsIsRefusedOnEveryRank) {
  ThreadRank::run(3, [](frkc::detail::Communicator& world) {
    const std::string text = "[grid]\n" + axis("x", 2, false) + "[fields.u]\nrate = 0\ninitial = 0";
    EXPECT_THROW(Rig(text, {.world = &world}), frkc::detail::engine::SetupError);
  });
}

}  // namespace
}  // namespace engine_test
