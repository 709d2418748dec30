// One sweep: a few stages over every tile of a block, from streams to a row sink.
#pragma once

#include <span>

#include "sweep/halo.hpp"
#include "sweep/tiled_kernel.hpp"

namespace frkc::detail::sweep {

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
  std::span<const double* const> finished;  ///< those that the sink touches
  bool relay = false;                       ///< its tiles are the legs of a Relay

  /// A tile that holds whole periodic rows copies their ends round, and needs no margin along x.
  [[nodiscard]] bool wraps(const Box& tile) const {
    return domain.periodic[0] && tile.extent(0) == domain.cells[0] &&
           tile.extent(0) >= tiled.kernel.reach[0];
  }
  /// In 2-D, a tile may take rows from the one after it along y, and recompute none. Each stage
  /// then ends a little further on than the stage before, and is followed by its first rows there.
  /// A tile that holds a whole periodic axis comes after itself.
  [[nodiscard]] bool takes_rows(const Box& tile) const {
    if (relay) return domain.periodic[1] || tile.end[1] < domain.cells[1];
    return domain.dimensions == 2 && domain.periodic[1] && tile.extent(1) == domain.cells[1] &&
           tile.extent(1) >= 2 * tiled.kernel.reach[1] && !tiled.kernel.prepares();
  }
  /// The cells that a stage computes when this many follow it.
  [[nodiscard]] Box needed(const Box& tile, int remaining) const {
    Index low = remaining * tiled.kernel.reach;
    if (wraps(tile)) low[0] = 0;
    Index high = low;
    if (takes_rows(tile)) high[1] = -low[1];
    return grown(tile, low, high);
  }
  /// The cells that a tile loads.
  [[nodiscard]] Box loaded_for(const Box& tile) const {
    Box box = needed(tile, stages);
    if (takes_rows(tile)) box.end[1] = tile.end[1] + tiled.kernel.reach[1];
    return domain.clipped(box);
  }
  /// The same, with those that it copies round.
  [[nodiscard]] Box around(const Box& tile) const {
    return grown(loaded_for(tile), {wraps(tile) ? tiled.kernel.reach[0] : 0, 0, 0});
  }
  /// Whether the tile needs nothing from other ranks.
  [[nodiscard]] bool is_inner(const Box& tile) const { return !halo.needs_peers(around(tile)); }
};

}  // namespace frkc::detail::sweep
