// Runs all of a model's stages in one trip over the grid. Each stage follows the one before it by
// the stencil's reach, through two rings: one holds the even stages and one the odd. Stage 0 is
// the input. No cell is computed twice.
#pragma once

#include <algorithm>
#include <vector>

#include "fold.hpp"
#include "model.hpp"
#include "support/buffer.hpp"

namespace bench {

template <class Model>
class Wavefront {
 public:
  explicit Wavefront(const Model& model) : model_(model), storage_(2 * ring_size * lanes) {
    // A band may overhang the grid, and what it reads there must keep the arithmetic finite.
    std::fill_n(storage_.data(), 2 * ring_size * lanes, 1.0);
    for (int y = 0; y < std::ssize(row_offsets_); ++y) row_offsets_[y] = y % ring_rows * row_size;
  }

  void run(const double* from, double* to) {
    const int end_y = cells + stages * reach * (Model::periodic ? 2 : 1);
    for (int z = 0; z < Model::planes + stages * z_lag; z += depth) {
      for (int y = 0; y < end_y; y += rows) {
        for (int stage = 0; stage <= stages; ++stage) {
          const int band_y = y - stage * reach;
          if (band_y + rows <= first_row(stage) || band_y >= first_row(stage) + cells) continue;
          for (int k = 0; k < depth; ++k) {
            const int band_z = z + k - stage * z_lag;
            if (stage > 0) {
              prefetch(from, stage, y + rows, z + k);
              if (!streams) prefetch(to, stage, y - stages * reach, 0);
            }
            if (band_z < 0 || band_z >= Model::planes) continue;
            stage == 0 ? enter(from, band_y, band_z) : advance(stage, band_y, band_z);
            stage == stages ? leave(to, band_y, band_z) : fill_ghosts(stage, band_y, band_z);
          }
        }
      }
    }
  }

 private:
  static constexpr int cells = Model::cells;
  static constexpr int vectors = Model::vectors;
  static constexpr int stages = Model::stages;
  static constexpr int reach = Model::reach;
  static constexpr int rows = Model::rows;
  static constexpr bool solid = Model::dimensions == 3;
  static constexpr int z_lag = solid ? 1 : 0;
  static constexpr int depth = solid ? 3 : 1;  ///< the planes that a stage does in one turn
  static constexpr bool streams = solid;  ///< the output, which would push the rings out of cache
  static constexpr int overhang = rows + reach;
  static constexpr int pitch = Band<Model>::pitch;
  static constexpr int kept_fields = Model::fields + Model::derived_fields;
  static constexpr int row_size = kept_fields * pitch;
  static constexpr int ring_rows = solid ? cells + 2 * overhang : (stages + 3) * reach + rows;
  static constexpr int ring_planes = solid ? stages + depth + 2 : 1;
  static constexpr int plane_size = (ring_rows * row_size) | 1;
  static constexpr int ring_size = ring_planes * plane_size + reach;
  static_assert(!Model::periodic || !solid);
  static_assert(Model::periodic || reach == 1);

  /// Round a periodic axis each stage starts later, where the one before it has all neighbours.
  static int first_row(int stage) { return Model::periodic ? stage * reach : 0; }

  static long place(int field, int y, int z) {
    return long{field} * Model::field_size + (z * cells + unsigned(y) % cells) * cells;
  }

  [[nodiscard]] Vector* row(int stage, int y, int z) const {
    const int in_plane = solid ? (y + overhang) * row_size : row_offsets_[y + overhang];
    return reinterpret_cast<Vector*>(storage_.data()) + (stage & 1) * ring_size +
           unsigned(z + 1) % ring_planes * plane_size + in_plane + reach;
  }

  /// Each stage fetches its share of a band that will soon enter or leave.
  static void prefetch(const double* state, int stage, int y, int z) {
    constexpr int line = 8;
    constexpr int share = (rows * cells / line + stages - 1) / stages;
    if (y < 0 || z < 0 || z >= Model::planes) return;
    const long first = place(0, y, z) + (stage - 1) * share * line;
    if (first + share * line > Model::field_size) return;
    for (int f = 0; f < Model::fields; ++f) {
      for (int i = 0; i < share; ++i) {
        __builtin_prefetch(state + f * Model::field_size + first + i * line, 0, 2);
      }
    }
  }

  void enter(const double* from, int y, int z) {
    for (int j = y; j < std::min(y + rows, cells); ++j) {
      for (int f = 0; f < Model::fields; ++f) {
        Vector* target = row(0, j, z) + f * pitch;
        if constexpr (Model::folded) {
          fold<vectors>(from + place(f, j, z), target);
        } else {
          std::memcpy(target, from + place(f, j, z), cells * sizeof(double));
        }
      }
      if constexpr (Model::derived_fields > 0) Model::derive(row(0, j, z));
    }
  }

  void leave(double* to, int y, int z) {
    const int first = first_row(stages);
    for (int j = std::max(y, first); j < std::min(y + rows, first + cells); ++j) {
      for (int f = 0; f < Model::fields; ++f) {
        const Vector* source = row(stages, j, z) + f * pitch;
        if constexpr (streams) {
          alignas(Vector) std::array<double, cells> plain;
          unfold<vectors>(source, plain.data());
          for (int x = 0; x < cells; x += lanes) stream(to + place(f, j, z) + x, load(&plain[x]));
        } else if constexpr (Model::folded) {
          unfold<vectors>(source, to + place(f, j, z));
        } else {
          std::memcpy(to + place(f, j, z), source, cells * sizeof(double));
        }
      }
    }
  }

  [[gnu::noinline, gnu::flatten]] void advance(int stage, int y, int z) {
    Band<Model> band;
    band.y = y;
    unrolled<rows + 2 * reach>([&](int r) { band.current[r] = row(stage - 1, y - reach + r, z); });
    unrolled<rows>([&](int r) {
      band.below[r] = row(stage - 1, y + r, z - z_lag);
      band.above[r] = row(stage - 1, y + r, z + z_lag);
      band.next[r] = row(stage, y + r, z);
    });
    model_.stage(band, weights_of_stage<Model>(stage));
  }

  /// A strip's neighbour is the next lane's strip, but for the one at the wall.
  static void fill_ends(Vector* field) {
    for (int i = 0; i < reach; ++i) {
      const Vector first = field[i];
      const Vector last = field[vectors - 1 - i];
      Vector before = last;
      Vector after = first;
      if constexpr (!Model::periodic) {
        before = broadcast(Model::low_walls[0].ghost(first[0]));
        after = broadcast(Model::high_walls[0].ghost(last[lanes - 1]));
      }
      field[-1 - i] = window<lanes - 1>(before, last);
      field[vectors + i] = window<1>(first, after);
    }
  }

  static void mirror(Wall wall, const Vector* inside, Vector* ghost) {
    for (int x = -reach; x < row_size - reach; ++x) ghost[x] = wall.ghost(inside[x]);
  }

  void fill_ghosts(int stage, int y, int z) {
    if constexpr (!Model::folded) return;
    unrolled<rows>([&](int r) {
      unrolled<kept_fields>([&](int f) { fill_ends(row(stage, y + r, z) + f * pitch); });
    });
    const auto holds = [y](int j) { return y <= j && j < y + rows; };
    if constexpr (Model::periodic) {
      // A stage's first rows are kept, since they also follow its last.
      const int first = first_row(stage);
      if (y >= first + 2 * reach && !holds(first + cells - 1)) return;
      for (int j = 0; j < 2 * reach; ++j) {
        Vector* kept = &first_rows_[(stage * 2 * reach + j) * row_size];
        if (holds(first + j)) std::copy_n(row(stage, first + j, z) - reach, row_size, kept);
        if (!holds(first + cells - 1)) continue;
        std::copy_n(kept, row_size, row(stage, first + cells + j, z) - reach);
      }
    } else {
      constexpr int last = cells - 1;
      if (holds(0)) mirror(Model::low_walls[1], row(stage, 0, z), row(stage, -1, z));
      if (holds(last)) mirror(Model::high_walls[1], row(stage, last, z), row(stage, cells, z));
      if (!solid || (z > 0 && z < last)) return;
      const Wall wall = (z == 0 ? Model::low_walls : Model::high_walls)[2];
      for (int j = y; j < y + rows; ++j) {
        mirror(wall, row(stage, j, z), row(stage, j, z == 0 ? -1 : cells));
      }
    }
  }

  const Model& model_;
  frkc::detail::Buffer storage_;
  std::array<int, cells + stages * reach + 2 * overhang> row_offsets_{};
  std::vector<Vector> first_rows_ = std::vector<Vector>(stages * 2 * reach * row_size);
};

}  // namespace bench
