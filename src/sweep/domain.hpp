// The cells of a grid, and how they are shared among ranks.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "kernel/row_kernel.hpp"
#include "parallel/communicator.hpp"
#include "support/box.hpp"

namespace frkc::detail::sweep {

using namespace kernel;  // a sweep exists to run one

[[nodiscard]] inline Box grown(Box box, const Index& low, const Index& high) {
  for (int axis = 0; axis < 3; ++axis) {
    box.begin[axis] -= low[axis];
    box.end[axis] += high[axis];
  }
  return box;
}
[[nodiscard]] inline Box grown(const Box& box, const Index& by) { return grown(box, by, by); }
[[nodiscard]] inline Index operator*(std::int64_t factor, const Index& index) {
  return {factor * index[0], factor * index[1], factor * index[2]};
}
[[nodiscard]] inline std::int64_t round_down(std::int64_t value, std::int64_t unit) {
  return value - (value % unit + unit) % unit;
}
[[nodiscard]] inline std::int64_t round_up(std::int64_t value, std::int64_t unit) {
  return round_down(value + unit - 1, unit);
}

/// Visits the first cell of each row along x.
template <class Visit>
void for_each_row(const Box& box, Visit visit) {
  if (box.empty()) return;
  for (std::int64_t z = box.begin[2]; z < box.end[2]; ++z) {
    for (std::int64_t y = box.begin[1]; y < box.end[1]; ++y) visit(Index{box.begin[0], y, z});
  }
}

/// Cells along one axis that lie together in one rank's block.
struct Stretch {
  std::int64_t begin = 0;
  std::int64_t end = 0;
  std::int64_t source = 0;  ///< `begin`, wrapped into the grid
  std::int64_t owner = 0;   ///< the rank's place along the axis
};

/// A grid and its Cartesian split over ranks. Along a periodic axis cell numbers run on past the
/// ends, where they name copies.
struct Domain {
  /// A null `ranks` is a serial run. Throws std::invalid_argument if a rank would get no cell.
  Domain(int axes, const Index& size, const std::array<bool, 3>& wraps, Communicator* ranks);

  [[nodiscard]] Box block_at(const Index& where) const;
  [[nodiscard]] int rank_at(const Index& where) const;
  /// The part of a box that is not beyond a wall.
  [[nodiscard]] Box clipped(Box box) const {
    for (int axis = 0; axis < 3; ++axis) {
      if (axis < dimensions && periodic[axis]) continue;
      box.begin[axis] = std::max<std::int64_t>(box.begin[axis], 0);
      box.end[axis] = std::min(box.end[axis], cells[axis]);
    }
    return box;
  }
  [[nodiscard]] bool walled(int axis) const { return axis < dimensions && !periodic[axis]; }
  [[nodiscard]] std::int64_t wrapped(int axis, std::int64_t cell) const {
    return cell >= 0 && cell < cells[axis] ? cell : cell - round_down(cell, cells[axis]);
  }
  /// The cell's position in an array of the whole grid.
  [[nodiscard]] std::int64_t number(const Index& cell) const;
  [[nodiscard]] Index cell_numbered(std::int64_t count) const {
    return {count % cells[0], count / cells[0] % cells[1], count / cells[0] / cells[1]};
  }
  [[nodiscard]] std::vector<Stretch> stretches(int axis, const Box& box) const;

  /// Sweeps advance a plane at a time along one axis, and cross each plane along the other.
  [[nodiscard]] int plane_axis() const { return dimensions == 3 ? 2 : 1; }
  [[nodiscard]] int row_axis() const { return 3 - plane_axis(); }

  int dimensions;
  Index cells;
  std::array<bool, 3> periodic;
  Communicator* world;
  Index split{1, 1, 1};  ///< ranks along each axis
  Index place{0, 0, 0};
  Box block;
};

}  // namespace frkc::detail::sweep
