#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string>
#include <vector>

#include "support/box.hpp"

namespace frkc::detail::io {

static_assert(std::endian::native == std::endian::little, "arrays are written as they are stored");

inline constexpr std::array<const char*, 3> axis_labels{"x", "y", "z"};

/// A grid and its fields, as the writers see them.
struct Layout {
  int dimensions = 1;
  Index cells{1, 1, 1};
  std::array<double, 3> from{0, 0, 0};
  std::array<double, 3> to{1, 1, 1};
  std::vector<std::string> fields;  ///< of letters, digits, '_' and characters beyond ASCII

  [[nodiscard]] double spacing(int axis) const {
    return (to[axis] - from[axis]) / static_cast<double>(cells[axis]);
  }
  [[nodiscard]] double centre(int axis, std::int64_t cell) const {
    return from[axis] + (static_cast<double>(cell) + 0.5) * spacing(axis);
  }
  [[nodiscard]] Box whole() const { return {{0, 0, 0}, cells}; }
  [[nodiscard]] std::int64_t field_bytes() const { return whole().cells() * 8; }
  /// Slowest axis first.
  [[nodiscard]] std::vector<std::size_t> shape() const {
    return {cells.rend() - dimensions, cells.rend()};
  }
};

/// A file as the texts around its arrays: texts[0], an array, texts[1], ..., texts.back().
using Envelope = std::vector<std::string>;

}  // namespace frkc::detail::io
