// The tissue's diffusion in plain loops: a tensor's fluxes inside a ring with closed edges.
#pragma once

#include <array>
#include <cmath>

#include "plain.hpp"

namespace bench {

struct Fibres {
  static constexpr int cells = 400;
  static constexpr double width = 2.0 / cells;

  static double position(double index) { return -1 + (index + 0.5) * width; }
  static bool on_grid(int x, int y) { return x >= 0 && x < cells && y >= 0 && y < cells; }

  static bool inside(int x, int y) {
    const double square = position(x) * position(x) + position(y) * position(y);
    return on_grid(x, y) && square > 0.04 && square < 1;
  }

  static double tensor(int row, int column, double x, double y) {
    constexpr double along = 0.05;
    constexpr double across = 0.005;
    const std::array fibre{-position(y), position(x)};
    const double square = fibre[0] * fibre[0] + fibre[1] * fibre[1];
    return (row == column ? across : 0) + (along - across) * fibre[row] * fibre[column] / square;
  }

  /// A closed edge beside a cell forces a gradient, which its level ghost lacks.
  static double diagonal(int axis, int x, int y) {
    double entry = tensor(axis, axis, x, y);
    for (const int sign : {-1, 1}) {
      const int i = x + sign * axis;
      const int j = y + sign * (1 - axis);
      if (inside(i, j) || !on_grid(i, j)) continue;
      entry -= std::pow(tensor(0, 1, x, y), 2) / tensor(1 - axis, 1 - axis, x, y) / 2;
    }
    return entry;
  }

  /// The central difference across an axis, with level ghosts.
  static double slope_across(const State& v, int axis, int x, int y) {
    const auto at = [&](int sign) {
      const int i = x + sign * axis;
      const int j = y + sign * (1 - axis);
      return inside(i, j) ? v[j * cells + i] : v[y * cells + x];
    };
    return (at(1) - at(-1)) / 2;
  }

  static double diffusion(const State& v, int x, int y) {
    if (!inside(x, y)) return 0;
    double sum = 0;
    for (const int axis : {0, 1}) {
      const double slope = slope_across(v, axis, x, y);
      for (const int sign : {-1, 1}) {
        const int i = x + sign * (1 - axis);
        const int j = y + sign * axis;
        if (inside(i, j)) {
          const double mean = (diagonal(axis, x, y) + diagonal(axis, i, j)) / 2;
          const double cross =
              tensor(0, 1, x, y) * slope + tensor(0, 1, i, j) * slope_across(v, axis, i, j);
          sum += mean * (v[j * cells + i] - v[y * cells + x]) + sign * cross / 2;
        } else if (!on_grid(i, j)) {
          // The grid's own walls are level but not closed.
          sum += sign * tensor(0, 1, (x + i) / 2.0, (y + j) / 2.0) * slope;
        }
      }
    }
    return sum / (width * width);
  }
};

}  // namespace bench
