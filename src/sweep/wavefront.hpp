// Running the stages of a sweep through one tile, each a row behind the last.
#pragma once

#include <array>
#include <vector>

#include "support/buffer.hpp"
#include "sweep/prefetcher.hpp"
#include "sweep/sweep.hpp"
#include "sweep/tile_loader.hpp"

namespace frkc::detail::sweep {

/// Runs all stages of a sweep over one tile. Each stage follows a few planes behind the one before
/// it, so only a ring of planes is alive, and that stays in cache. A thread keeps one Wavefront.
class Wavefront {
 public:
  void save_shell(const Sweep& sweep, const Box& tile, std::vector<double>& shell);
  void run(const Sweep& sweep, const Box& tile, std::vector<double>& shell, int thread);

 private:
  /// One phase of one stage.
  struct Step {
    const Phase* phase = nullptr;
    std::int64_t lag = 0;  ///< in planes, behind the one just loaded
    Box cells;
    Row row;
    Cursor wrapped;  ///< the row whose ends are then copied round, if any
  };
  struct Ring {
    std::int64_t start = 0;  ///< in the storage
    std::int64_t stage_stride = 0;
    std::int64_t components = 1;
  };

  void lay_out_rings();
  void lay_out_steps();
  [[nodiscard]] Cursor cursor(const RowReference& reference, int stage) const;
  void want(std::span<const double* const> arrays, Box cells, std::int64_t first_plane);
  void load(std::int64_t plane);
  void compute(Step& step, std::int64_t plane);
  void copy_ends_round(double* first_cell) const;
  void finish(std::int64_t plane, int thread) const;

  const Sweep* sweep_ = nullptr;
  Box tile_;
  Box around_;
  int plane_axis_ = 1;
  int row_axis_ = 2;
  std::int64_t origin_ = 0;  ///< the x that row pointers stand for
  Index padding_{0, 0, 0};
  std::int64_t pitch_ = 0;
  std::vector<Ring> rings_;  ///< the four of Role, then one for each scratch array
  /// A table for the first four rings, one for each scratch ring, one for each fixed array.
  std::vector<std::int64_t> plane_offsets_;
  std::int64_t table_size_ = 0;
  std::vector<Step> steps_;
  std::vector<Cursor> cursors_;  ///< their planes and rows count from `around_`
  Buffer storage_;
  TileLoader loader_;
  Prefetcher prefetcher_;
};

}  // namespace frkc::detail::sweep
