// Bringing the rows of a tile and of its margins into the cache.
#pragma once

#include <vector>

#include "sweep/sweep.hpp"

namespace frkc::detail::sweep {

/// Brings the rows around a tile from slots, across periodic ends, and from other ranks.
///
/// A sweep may overwrite the arrays that it reads. A tile's own cells are safe, as it reads them
/// before it writes them. Its shell, the cells of other tiles, is saved before any tile starts.
class TileLoader {
 public:
  void begin(const Sweep& sweep, const Box& tile, std::vector<double>& shell);
  void save_shell();
  /// Rows must come in the order of planes, then rows, then streams. `target` is the place of
  /// x = origin in the stream's first field.
  void load(std::size_t stream, const Index& row, double* target, std::int64_t origin,
            std::int64_t field_stride);

 private:
  struct Run {
    std::int64_t begin = 0;
    std::int64_t end = 0;
    std::int64_t stretch = 0;
    bool own = false;
  };
  template <class Visit>
  void for_each_run(std::size_t stream, const Index& row, Visit visit) const;
  [[nodiscard]] Piece piece(const Halo::Patch& patch, const Index& cell, std::int64_t count,
                            int field) const;

  const Sweep* sweep_ = nullptr;
  Box tile_;
  std::vector<Run> runs_;
  std::vector<double>* shell_ = nullptr;
  std::size_t shell_position_ = 0;
};

}  // namespace frkc::detail::sweep
