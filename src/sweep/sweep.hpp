// One sweep: a few stages over every tile of a block, from streams to a row sink.
#pragma once

#include <functional>
#include <span>

#include "kernel/row_kernel.hpp"
#include "sweep/coverage.hpp"
#include "sweep/halo.hpp"
#include "sweep/tiling.hpp"

namespace frkc::detail::sweep {

/// A kernel, ready to run on a domain. Its fixed arrays and its coverage reach as far as a sweep of
/// the tiling's depth.
struct TiledKernel {
  RowKernel kernel;
  Tiling tiling;
  Coverage coverage;
};

/// A run of a tile's own cells after a sweep's last stage.
struct FinishedRun {
  int thread = 0;
  Index cell{0, 0, 0};
  std::int64_t count = 0;
  const double* last = nullptr;         ///< Z(j), at `cell`, in the first component
  const double* before_last = nullptr;  ///< Z(j-1)
  std::int64_t component_stride = 0;
};
using RowSink = std::function<void(const FinishedRun&)>;

/// What the tiles of one sweep share.
struct Sweep {
  const Domain& domain;
  const TiledKernel& tiled;
  const Halo& halo;
  const Coverage& cells;
  int fields;
  int stages;
  std::span<const Stream> streams;
  const double* uniforms;  ///< stage after stage
  const double* received;
  const RowSink& sink;
  std::span<const double* const> loaded;    ///< the arrays that the streams read
  std::span<const double* const> finished;  ///< the others that the sink touches

  /// A tile that holds whole periodic rows copies their ends round, and needs no margin along x.
  [[nodiscard]] bool wraps(const Box& tile) const {
    return domain.periodic[0] && tile.extent(0) == domain.cells[0] &&
           tile.extent(0) >= tiled.kernel.reach[0];
  }
  /// The cells that must be right when this many stages remain.
  [[nodiscard]] Box needed(const Box& tile, int remaining) const {
    Index margin = remaining * tiled.kernel.reach;
    if (wraps(tile)) margin[0] = 0;
    return grown(tile, margin);
  }
  /// The cells that a tile reads.
  [[nodiscard]] Box around(const Box& tile) const {
    return domain.clipped(grown(needed(tile, stages - 1), tiled.kernel.reach));
  }
};

}  // namespace frkc::detail::sweep
