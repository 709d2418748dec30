#include "sweep/tiling.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <utility>

#include "support/machine.hpp"

namespace frkc::detail::sweep {
namespace {

// Costs, in units of one stage of one unknown in cache.
constexpr double seconds_per_unit = 0.25e-9;
constexpr double trip_to_memory = 8;  ///< of an unknown, out and back, once for each sweep
constexpr double preparation = 20;    ///< of an unknown, by a phase that runs once
constexpr double row_call = 80;
constexpr double meeting_of_threads = 1e4;

constexpr double first_level = 40 << 10;  ///< bytes of that cache
/// The processor's own fetching ahead takes about this many bytes in a row to get up to speed.
constexpr double long_run = 40 << 10;

/// More planes spare loads from the last-level cache, but take room there from the sweep's depth.
constexpr std::int64_t planes_at_once = 3;

/// The bytes that a window's rows may take in 2-D. Narrow vectors get their rows from the second
/// level as fast as they can use them, and gain more by few calls.
double room_for_window() { return lanes() == max_lanes ? first_level : 100e3; }

/// The bytes that a ring of rows may take.
double room_for_rows() {
  const double in_second_level = std::max(0.6 * caches().second_level, 600e3);
  return caches().pace == Pace::streams ? std::max(in_second_level, caches().last_level / 2)
                                        : in_second_level;
}

/// Weighs the depth of a sweep, which saves trips to memory and messages, against the margins that
/// its tiles recompute.
class CostModel {
 public:
  CostModel(const Domain& domain, const RowKernel& kernel, int threads)
      : domain_(domain), kernel_(kernel), threads_(threads) {}

  /// How many tiles there are along each axis.
  [[nodiscard]] Index cuts(int depth) const {
    Index counts{1, 1, 1};
    counts[0] = strips_for_first_level(depth);
    fit_cache(depth, counts);
    const int plane_axis = domain_.plane_axis();
    if (domain_.split[plane_axis] > 1 && overlap_pays(depth)) counts[plane_axis] = 3;
    while (Box{.end = counts}.cells() % threads_ != 0 &&
           Box{.end = counts}.cells() < 8 * threads_) {
      const int axis = cheapest_cut(counts);
      if (counts[axis] >= domain_.block.extent(axis)) break;
      ++counts[axis];
    }
    return counts;
  }

  /// The margins of two arrays are saved for each sweep, and must fit in one copy of the state.
  [[nodiscard]] bool margins_fit(int depth, const Index& counts) const {
    return with_margins(depth, counts) <= 1.45 || unknowns() <= 2e5;
  }

  /// Of one stage of one unknown.
  [[nodiscard]] double cost(int depth) const {
    const Index counts = cuts(depth);
    const double computed = with_margins((depth - 1) / 2.0, counts);
    const double loaded = with_margins(depth, counts);
    if (depth > 1 && (!margins_fit(depth, counts) || footprint(depth, counts) > 1.5 * cache())) {
      return std::numeric_limits<double>::infinity();
    }
    const double per_sweep = (threads_ > 1 ? threads_ * meeting_of_threads : 0) +
                             threads_ * domain_.world->latency_seconds() / seconds_per_unit;
    return computed * (1 + row_call / (width(0, counts) * kernel_.components)) +
           (loaded * (trip_to_memory + (kernel_.prepares() ? preparation : 0)) +
            per_sweep / unknowns()) /
               depth;
  }

  /// In 2-D, as many bands as leave a stage's rows in the first-level cache for the next stage, if
  /// that matters. In 3-D a long run of each of several planes, which the second level holds from
  /// stage to stage.
  [[nodiscard]] Index advance(const Index& counts) const {
    if (domain_.dimensions == 1) return {0, 1, 1};
    const std::int64_t height = std::max(kernel_.bands.height, 2);
    const bool solid = domain_.dimensions == 3;
    const double bytes =
        solid ? std::min(long_run * arrays(), caches().second_level / (2 * (planes_at_once + 1)))
              : room_for_window();
    const auto rows =
        static_cast<std::int64_t>(bytes / (arrays() * width(0, counts) * sizeof(double)));
    return {0,
            std::clamp<std::int64_t>(rows / height, solid ? 4 / height : 1, 64 / height) * height,
            solid ? planes_at_once : 1};
  }

  [[nodiscard]] bool slots_leave_cache() const {
    return 8 * unknowns() * sizeof(double) > caches().second_level;
  }

 private:
  /// Those of the ring, and the fixed ones that most cells read.
  [[nodiscard]] double arrays() const {
    double count = kernel_.state_arrays() * kernel_.components + kernel_.busy_fixed;
    for (const int writer : kernel_.scratch_writers) count += scratch_copies(kernel_, writer);
    return count;
  }

  [[nodiscard]] double unknowns() const {
    return double(domain_.block.cells() * kernel_.components);
  }

  /// The cells of all tiles with the margins of this many stages, over those of the block.
  [[nodiscard]] double with_margins(double stages, const Index& counts) const {
    double ratio = 1;
    for (int axis = 0; axis < 3; ++axis) {
      ratio *= 1 + stages * double(margin_count(axis, counts) * kernel_.reach[axis]) /
                       double(domain_.block.extent(axis));
    }
    return ratio;
  }

  [[nodiscard]] double width(int axis, const Index& counts) const {
    return double(domain_.block.extent(axis)) / double(counts[axis]);
  }

  [[nodiscard]] std::int64_t margin_count(int axis, const Index& counts) const {
    const bool whole_rows = axis == 0 && counts[0] == 1;
    const bool open_ends = (!domain_.walled(axis) && !whole_rows) || domain_.split[axis] > 1;
    return 2 * (counts[axis] - 1) + (open_ends ? 2 : 0);
  }

  /// One row's stages fit the first level, and planes the last, which they share with the slots'
  /// rows on their way through.
  [[nodiscard]] double cache() const {
    const double usual = domain_.dimensions == 1   ? 24 << 10
                         : domain_.dimensions == 2 ? room_for_rows()
                                                   : caches().last_level / 2;
    // To prepare again for every stage would cost more than to wait for a slower cache.
    const double cells = domain_.dimensions == 1 ? 256 : 1500;
    return kernel_.prepares() ? std::max(usual, cells * arrays() * sizeof(double)) : usual;
  }

  [[nodiscard]] double footprint(int depth, const Index& counts) const {
    const int plane_axis = domain_.plane_axis();
    const std::int64_t planes =
        (depth + 1) * kernel_.reach[plane_axis] + (domain_.dimensions == 3 ? planes_at_once : 1);
    double bytes = arrays() * double(planes * sizeof(double));
    for (const int axis : {0, domain_.row_axis()}) {
      const double margins = double(margin_count(axis, counts)) / double(counts[axis]);
      bytes *= width(axis, counts) + margins * double(depth * kernel_.reach[axis]) / 2;
    }
    return bytes;
  }

  /// So many that a band's rows stay there from stage to stage, if the margins then stay small.
  [[nodiscard]] std::int64_t strips_for_first_level(int depth) const {
    // Short rows come slowly from memory, and a few stages do not make up for that.
    if (domain_.dimensions != 2 || caches().pace != Pace::waits_for_second_level || depth < 8)
      return 1;
    const double widest = first_level / (arrays() * (kernel_.bands.height + 1) * sizeof(double));
    const double strips = double(domain_.block.extent(0)) / widest;
    const bool pays =
        strips > 1.5 && widest > std::max(192.0, 8.0 * double(depth * kernel_.reach[0]));
    return pays ? static_cast<std::int64_t>(std::ceil(strips)) : 1;
  }

  void fit_cache(int depth, Index& counts) const {
    const int row_axis = domain_.row_axis();
    while (footprint(depth, counts) > cache()) {
      const bool cut_rows = width(row_axis, counts) > std::max(4.0, width(0, counts) / 8);
      if (!cut_rows && width(0, counts) < 64) return;
      std::int64_t& count = counts[cut_rows ? row_axis : 0];
      count += 1 + count / 16;
    }
  }

  /// Whether to cut off a middle slab, which can be computed while the halos travel.
  [[nodiscard]] bool overlap_pays(int depth) const {
    const int axis = domain_.plane_axis();
    const std::int64_t halo = depth * kernel_.reach[axis];
    const std::int64_t planes = domain_.block.extent(axis);
    const double recomputed =
        2.0 * double(halo * depth * kernel_.components * domain_.block.cells()) / double(planes);
    return planes >= 64 * halo ||
           (planes >= 3 * halo && domain_.world->latency_seconds() > recomputed * seconds_per_unit);
  }

  [[nodiscard]] int cheapest_cut(const Index& counts) const {
    int best = 0;
    double widest = width(0, counts) / 8;
    for (int axis = 1; axis < domain_.dimensions; ++axis) {
      if (width(axis, counts) < widest) continue;
      widest = width(axis, counts);
      best = axis;
    }
    return best;
  }

  const Domain& domain_;
  const RowKernel& kernel_;
  int threads_;
};

int best_depth(const CostModel& model) {
  int best = 1;
  double least = model.cost(1);
  for (int depth = 2; depth <= 128; depth += 1 + depth / 8) {
    const double cost = model.cost(depth);
    if (cost < 0.995 * least) {
      least = cost;
      best = depth;
    }
  }
  return best;
}

/// A run of stages that is a little too long costs less in one deep sweep than in two.
int deepest_sweep(const Domain& domain, const CostModel& model, int best, const Index& counts) {
  int depth = best;
  while (depth < best + best / 2 && model.margins_fit(depth + 1, counts)) ++depth;
  double deepest = depth;
  domain.world->maximum({&deepest, 1});
  return static_cast<int>(deepest);
}

std::vector<Box> cut_block(const Box& block, const Index& counts) {
  const auto edge = [&](int axis, std::int64_t cut) {
    const std::int64_t cell = block.begin[axis] + cut * block.extent(axis) / counts[axis];
    const bool align = axis == 0 && cut < counts[0] && block.extent(0) >= 32 * counts[0];
    return align ? std::max(block.begin[0], round_down(cell, max_lanes)) : cell;
  };
  std::vector<Box> tiles;
  for (std::int64_t z = 0; z < counts[2]; ++z) {
    for (std::int64_t y = 0; y < counts[1]; ++y) {
      for (std::int64_t x = 0; x < counts[0]; ++x) {
        const Box tile{{edge(0, x), edge(1, y), edge(2, z)},
                       {edge(0, x + 1), edge(1, y + 1), edge(2, z + 1)}};
        if (!tile.empty()) tiles.push_back(tile);
      }
    }
  }
  return tiles;
}

}  // namespace

int scratch_copies(const RowKernel& kernel, int writer) {
  const Phase& phase = kernel.phases[writer];
  const auto overlaps = [&](int axis) {
    return phase.low[axis] + phase.high[axis] > kernel.reach[axis];
  };
  return phase.done_ahead || overlaps(1) || overlaps(2) ? 2 : 1;
}

int useful_threads(std::int64_t unknowns, int at_most) {
  constexpr std::int64_t unknowns_per_thread = 8000;
  const int available = at_most > 0 ? at_most : omp_get_max_threads();
  return static_cast<int>(std::clamp<std::int64_t>(unknowns / unknowns_per_thread, 1, available));
}

Tiling choose_tiling(const Domain& domain, const RowKernel& kernel, const TilingOptions& options) {
  static std::atomic<std::uint64_t> tilings{0};
  Tiling tiling{.serial = ++tilings};
  const bool forced_tiles = options.tile != Index{0, 0, 0};
  tiling.threads = forced_tiles && options.threads > 0
                       ? options.threads
                       : useful_threads(domain.block.cells() * kernel.components, options.threads);
  const CostModel model(domain, kernel, tiling.threads);
  tiling.depth = options.depth > 0 ? options.depth : best_depth(model);
  const int best = tiling.depth;
  const Index best_cuts = model.cuts(best);
  if (options.depth == 0) tiling.depth = deepest_sweep(domain, model, best, best_cuts);
  std::size_t most_tiles = 1;
  Index last_counts{0, 0, 0};
  for (int stages = tiling.depth; stages > 0; --stages) {
    Index counts = model.cuts(std::min(stages, best));
    for (int axis = 0; axis < 3; ++axis) {
      const std::int64_t size = options.tile[axis];
      if (size > 0) counts[axis] = round_up(domain.block.extent(axis), size) / size;
    }
    if (std::exchange(last_counts, counts) == counts) continue;
    tiling.tiles[stages] = cut_block(domain.block, counts);
    most_tiles = std::max(most_tiles, tiling.tiles[stages].size());
  }
  tiling.advance = model.advance(best_cuts);
  tiling.prefetches = domain.dimensions > 1 && model.slots_leave_cache();
  tiling.threads = std::min(tiling.threads, static_cast<int>(most_tiles));
  return tiling;
}

}  // namespace frkc::detail::sweep
