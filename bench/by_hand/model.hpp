// What a hand-written model states. Besides these traits it has a `name`, a stable `step`, its
// number of `stages`, `rates` in plain loops, and `stage`, the tuned update of one Band.
#pragma once

#include <array>

#include "../vector.hpp"

namespace bench {

/// Z_new = Z + nu (Z_older - Z) + h f(Z)
struct Weights {
  double nu;
  double h;
};

/// The first stage has no older one.
template <class Model>
constexpr Weights weights_of_stage(int stage) {
  return {stage == 1 ? 0 : -0.3, Model::step};
}

struct Wall {
  double sign = 1;
  double offset = 0;

  template <class Value>
  [[nodiscard]] Value ghost(Value cell) const {
    return sign > 0 ? cell : offset - cell;
  }
};
constexpr Wall held_at(double value) { return {-1, 2 * value}; }

template <int Cells, int Dimensions>
struct Traits {
  static constexpr int cells = Cells;  ///< along each axis
  static constexpr int dimensions = Dimensions;
  static constexpr int planes = Dimensions == 3 ? Cells : 1;
  static constexpr int field_size = Cells * Cells * planes;
  static constexpr int vectors = Cells / lanes;  ///< in a row
  static_assert(Cells % lanes == 0);

  static constexpr int fields = 1;
  static constexpr int derived_fields = 0;  ///< kept beside the fields, and begun by `derive`
  static constexpr int reach = 1;
  static constexpr int rows = lanes == 8 ? 4 : 2;  ///< in a band
  /// Lane l holds strip l of a row, so that the neighbours along x are whole vectors.
  static constexpr bool folded = true;
  static constexpr bool periodic = false;
  static constexpr std::array<Wall, 3> low_walls{};
  static constexpr std::array<Wall, 3> high_walls{};
};

/// Adjacent rows. Each holds its fields `pitch` vectors apart, with ghosts at both ends.
template <class Model>
struct Band {
  static constexpr int pitch = (Model::vectors + 2 * Model::reach) | 1;

  std::array<const Vector*, Model::rows + 2 * Model::reach> current;  ///< from row y - reach
  std::array<const Vector*, Model::rows> below, above;                ///< along z
  std::array<Vector*, Model::rows> next;  ///< holds the older stage until it is written
  int y;
};

/// One field's cell, the sum of its neighbours, and its older stage, which the new one replaces.
struct Star {
  Vector cell;
  Vector around;
  Vector* next;
};

/// Calls `update` with each folded vector's stars, one for each field, and loads no vector twice.
template <class Model, class Update>
void for_each_star(const Band<Model>& band, const Update& update) {
  constexpr int rows = Model::rows;
  constexpr int fields = Model::fields;
  constexpr int pitch = Band<Model>::pitch;
  Vector west[fields][rows];
  Vector column[fields][rows + 2];
  unrolled<fields>([&](int f) {
    unrolled<rows>([&](int r) {
      west[f][r] = band.current[r + 1][f * pitch - 1];
      column[f][r + 1] = band.current[r + 1][f * pitch];
    });
  });
  for (long x = 0; x < Model::vectors; ++x) {
    Vector south[fields];
    unrolled<fields>([&](int f) {
      south[f] = band.current[0][f * pitch + x];
      column[f][rows + 1] = band.current[rows + 1][f * pitch + x];
    });
    unrolled<rows>([&](int r) {
      std::array<Star, fields> stars;
      unrolled<fields>([&](int f) {
        const long at = f * pitch + x;
        const Vector east = band.current[r + 1][at + 1];
        Vector around = (west[f][r] + east) + (south[f] + column[f][r + 2]);
        if constexpr (Model::dimensions == 3) around += band.below[r][at] + band.above[r][at];
        stars[f] = {column[f][r + 1], around, band.next[r] + at};
        south[f] = west[f][r] = std::exchange(column[f][r + 1], east);
      });
      update(stars);
    });
  }
}

}  // namespace bench
