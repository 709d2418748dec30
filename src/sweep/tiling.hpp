// The cost model that chooses the depth of a sweep and its tiles.
#pragma once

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
  int depth = 1;  ///< the same on every rank
  /// The planes that a phase does in one turn. With two short rows, it need not wait for the last
  /// stores of the phase before it.
  int advance = 1;
  int threads = 1;
  std::vector<Box> tiles;
};

/// The most threads that pay for themselves on this many unknowns.
[[nodiscard]] int useful_threads(std::int64_t unknowns, int at_most);

/// Collective.
[[nodiscard]] Tiling choose_tiling(const Domain& domain, const RowKernel& kernel,
                                   const TilingOptions& options);

}  // namespace frkc::detail::sweep
