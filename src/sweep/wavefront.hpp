// Running the stages of a sweep through one tile, each a row behind the last.
#pragma once

#include <vector>

#include "support/buffer.hpp"
#include "support/machine.hpp"
#include "sweep/prefetcher.hpp"
#include "sweep/rings.hpp"
#include "sweep/sweep.hpp"
#include "sweep/tile_loader.hpp"

namespace frkc::detail::sweep {

/// Runs all stages of a sweep over one tile. A window of a few rows moves along y, and then along
/// z. Each stage works in that window, moved back by what the stages before it still need, so it
/// finds its rows in cache and no cell is computed twice.
class Wavefront {
 public:
  void save_shell(const Sweep& sweep, const Box& tile, Buffer& shell);
  void begin(const Sweep& sweep, const Box& tile, Buffer& shell);
  /// Goes on until it has the rows that the tile before it takes.
  void run_first_rows(int thread);
  /// `after` is that of the tile after it, if it takes rows.
  void run_to_end(const Wavefront& after, int thread);

 private:
  /// Places in cursors_: those of the two routines, and the rows that they write.
  struct Cursors {
    std::size_t single = 0;
    std::size_t band = 0;
    std::size_t written = 0;
    std::size_t end = 0;
  };
  /// One phase of one stage.
  struct Step {
    const Phase* phase = nullptr;
    std::int64_t stage = 0;
    Index lag{0, 0, 0};  ///< behind the rows just loaded
    Box cells;
    Cursors cursors;
    std::int64_t handed = 0;  ///< how many of its first rows go to the tile before
    Row row;
  };

  /// All that the ring and the steps depend on. A kernel may be compiled between two sweeps.
  struct Layout {
    std::uint64_t tiling = 0;
    const Phase* phases = nullptr;
    const void* context = nullptr;
    const double* uniforms = nullptr;
    Box tile;
    int stages = 0;
    bool relay = false;

    bool operator==(const Layout&) const = default;
  };

  void lay_out(const Box& tile);
  void lay_out_steps();
  void add_step(int stage, int number);
  Cursors add_cursors(int stage, int number);
  [[nodiscard]] Box next_window(Box window) const;
  void want(std::span<const double* const> arrays, const Box& cells);
  void load(const Box& window);
  void advance(const Wavefront& after, int thread);
  void compute(Step& step, const Box& window);
  void compute_uneven(Step& step, std::int64_t rows);
  void call(Row& row, const Routine& routine, std::size_t cursors, std::span<const Span> spans,
            bool whole);
  void wrap(const Step& step, std::int64_t first_y, std::int64_t rows) const;
  void copy_ends_round(const Cursor& cursor, std::int64_t first_y, std::int64_t end_y,
                       std::int64_t z) const;
  void hand_rows(const Step& step, const Box& window, const Wavefront& after);
  void finish(const Box& window, int thread) const;
  [[nodiscard]] double* row_at(const Cursor& cursor, const Index& cell) const;
  /// Visits boxes whose rows are evenly spaced in the rings.
  template <class Visit>
  void for_each_slab(const Box& cells, Visit visit) const;

  const Sweep* sweep_ = nullptr;
  Layout layout_;
  Box tile_;
  Box around_;
  Box loaded_;
  bool wraps_ = false;
  bool takes_rows_ = false;
  std::int64_t height_ = 1;
  std::int64_t period_ = 0;  ///< for bands, if they can copy their own ends round
  std::int64_t lanes_ = lanes();
  int plane_axis_ = 1;
  int row_axis_ = 2;
  Index lag_{0, 0, 0};  ///< of the last stage
  std::vector<Step> steps_;
  std::vector<Cursor> cursors_;
  std::vector<Cursors> places_;  ///< for each phase, in even and in odd stages
  Box window_;
  Box even_bands_;
  std::span<const Span> even_spans_;
  Rings rings_;
  Buffer kept_rows_;
  TileLoader loader_;
  Prefetcher prefetcher_;
};

}  // namespace frkc::detail::sweep
