// Cell numbers, and boxes of cells.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace frkc::detail {

/// Cell numbers along x, y and z. An axis that a grid lacks has one cell.
using Index = std::array<std::int64_t, 3>;

/// The cells with begin <= index < end. Its arrays are dense, x fastest.
struct Box {
  Index begin{0, 0, 0};
  Index end{1, 1, 1};

  [[nodiscard]] std::int64_t extent(int axis) const { return end[axis] - begin[axis]; }
  [[nodiscard]] bool empty() const { return extent(0) <= 0 || extent(1) <= 0 || extent(2) <= 0; }
  [[nodiscard]] std::int64_t cells() const {
    return empty() ? 0 : extent(0) * extent(1) * extent(2);
  }
  [[nodiscard]] std::int64_t offset(const Index& cell) const {
    return ((cell[2] - begin[2]) * extent(1) + cell[1] - begin[1]) * extent(0) + cell[0] - begin[0];
  }
  [[nodiscard]] Box intersection(const Box& other) const {
    Box common;
    for (int axis = 0; axis < 3; ++axis) {
      common.begin[axis] = std::max(begin[axis], other.begin[axis]);
      common.end[axis] = std::min(end[axis], other.end[axis]);
    }
    return common;
  }
  bool operator==(const Box&) const = default;
};

[[nodiscard]] inline Box box_of_cell(const Index& cell) {
  return {cell, {cell[0] + 1, cell[1] + 1, cell[2] + 1}};
}

}  // namespace frkc::detail
