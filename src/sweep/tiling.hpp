// The cost model that chooses the depth of a sweep and its tiles.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "kernel/row_kernel.hpp"
#include "sweep/domain.hpp"

namespace frkc::detail::sweep {

/// Zero leaves a choice to the cost model. No choice changes a result.
struct TilingOptions {
  int threads = 0;  ///< at most
  int depth = 0;
  Index tile{0, 0, 0};
};

/// Tiles cover a rank's block. Each recomputes a margin of its neighbours' cells, so that it can
/// run `depth` stages on its own while it is in cache.
struct Tiling {
  /// No other tiling has it, so a wavefront can tell whether its layout still holds.
  std::uint64_t serial = 0;
  int depth = 1;  ///< the same on every rank
  /// The size of the window that a wavefront moves over a tile. Its rows are whole.
  Index advance{0, 1, 1};
  bool prefetches = false;  ///< the slots are too large to stay in cache
  int threads = 1;
  /// Sweeps of fewer stages need less of the cache, and so fewer tiles. By their most stages.
  std::map<int, std::vector<Box>> tiles;

  [[nodiscard]] const std::vector<Box>& tiles_for(std::size_t stages) const {
    return tiles.lower_bound(static_cast<int>(stages))->second;
  }
};

/// Of each scratch array that a phase writes. Each stage overwrites the rows of the stage before,
/// or, if that still needs them, of the one before that.
[[nodiscard]] int scratch_copies(const RowKernel& kernel, int writer);

/// The most threads that pay for themselves on this many unknowns.
[[nodiscard]] int useful_threads(std::int64_t unknowns, int at_most);

/// Collective.
[[nodiscard]] Tiling choose_tiling(const Domain& domain, const RowKernel& kernel,
                                   const TilingOptions& options);

}  // namespace frkc::detail::sweep
