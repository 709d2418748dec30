// Bringing the rows of a tile and of its margins into the cache.
#pragma once

#include <vector>

#include "support/buffer.hpp"
#include "sweep/sweep.hpp"

namespace frkc::detail::sweep {

/// Brings the rows around a tile from slots, across periodic ends, and from other ranks.
///
/// A sweep may overwrite the arrays that it reads. A tile's own cells are safe, as it reads them
/// before it writes them. Its shell, the cells of other tiles, is saved before any tile starts.
class TileLoader {
 public:
  void begin(const Sweep& sweep, const Box& tile, Buffer& shell);
  void save_shell();
  /// `cells` lie in one plane of constant z, and `target` is for the first field of their first.
  void load(std::size_t stream, const Box& cells, const Target& target,
            std::int64_t field_stride) const;

 private:
  /// Cells that lie in one patch of the halo, and all inside or all outside the tile.
  struct Part {
    Box box;
    const Halo::Patch* patch = nullptr;
    std::int64_t in_shell = -1;  ///< the cells of the shell before it, if it belongs to the shell
  };
  struct Run {
    std::int64_t begin = 0;
    std::int64_t end = 0;
    std::int64_t stretch = 0;
    bool own = false;
  };

  void find_runs(int axis, const Box& tile, const Box& loaded);
  /// Where a part's cells of one plane are in a slot's first field.
  [[nodiscard]] Piece piece(const Part& part, const Box& cells) const;
  [[nodiscard]] double* saved(const Part& part, std::size_t stream) const;

  const Sweep* sweep_ = nullptr;
  std::array<std::vector<Run>, 3> runs_;
  std::vector<Part> parts_;
  Buffer* shell_ = nullptr;
  std::int64_t shell_cells_ = 0;
};

}  // namespace frkc::detail::sweep
