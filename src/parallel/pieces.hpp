// Walks over a box of cells in parts, so that large arrays are read and written with little memory.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/box.hpp"

namespace frkc::detail {

/// Cuts a box into boxes of at most `most` cells, which follow one another in its dense array.
[[nodiscard]] inline std::vector<Box> pieces(const Box& box, std::int64_t most) {
  Index size{};
  std::int64_t below = 1;  // the cells in one layer across the axis
  for (int axis = 0; axis < 3 && !box.empty(); ++axis) {
    size[axis] = std::clamp<std::int64_t>(most / below, 1, box.extent(axis));
    below *= box.extent(axis);
  }
  std::vector<Box> parts;
  for (std::int64_t z = box.begin[2]; z < box.end[2] && !box.empty(); z += size[2]) {
    for (std::int64_t y = box.begin[1]; y < box.end[1]; y += size[1]) {
      for (std::int64_t x = box.begin[0]; x < box.end[0]; x += size[0]) {
        parts.push_back(box.intersection({{x, y, z}, {x + size[0], y + size[1], z + size[2]}}));
      }
    }
  }
  return parts;
}

/// Calls visit(place in the whole array, place in the box's array, length) for each stretch of the
/// box that is unbroken in the whole array.
template <class Visit>
void for_each_stretch(const Index& cells, const Box& box, Visit visit) {
  if (box.empty()) return;
  const Box whole{{0, 0, 0}, cells};
  const std::int64_t rows = box.extent(0) == cells[0] ? box.extent(1) : 1;
  const std::int64_t layers = rows == cells[1] && box.extent(0) == cells[0] ? box.extent(2) : 1;
  for (std::int64_t z = box.begin[2]; z < box.end[2]; z += layers) {
    for (std::int64_t y = box.begin[1]; y < box.end[1]; y += rows) {
      const Index first{box.begin[0], y, z};
      visit(whole.offset(first), box.offset(first), box.extent(0) * rows * layers);
    }
  }
}

}  // namespace frkc::detail
