// Rectangles of cells, in which the pointwise work of a sweep is done.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace frkc::detail::sweep {

/// A piece of this many values stays in the first-level cache.
inline constexpr std::int64_t piece_size = 1024;

/// Evenly spaced rows.
template <class Value>
struct Rows {
  Value* first = nullptr;
  std::int64_t stride = 0;

  [[nodiscard]] Value* operator[](std::int64_t row) const { return first + row * stride; }
};

/// Where some rows of one field are: in every slot, and in a sweep's last stage.
struct Piece {
  std::int64_t offset = 0;
  std::int64_t count = 0;  ///< in each row
  std::int64_t rows = 1;
  std::int64_t stride = 0;
  std::array<Rows<const double>, 2> last_stage{};  ///< real and imaginary parts

  template <class Value>
  [[nodiscard]] Rows<Value> in(Value* array) const {
    return {array + offset, stride};
  }
};

/// Cuts a piece into parts of at most piece_size values.
template <class Visit>
void for_each_part(const Piece& piece, Visit visit) {
  if (piece.count * piece.rows <= piece_size) return visit(piece);
  const std::int64_t together = std::max<std::int64_t>(1, piece_size / piece.count);
  for (std::int64_t row = 0; row < piece.rows; row += together) {
    for (std::int64_t column = 0; column < piece.count; column += piece_size) {
      Piece part{piece.offset + row * piece.stride + column,
                 std::min(piece_size, piece.count - column), std::min(together, piece.rows - row),
                 piece.stride, piece.last_stage};
      for (Rows<const double>& rows : part.last_stage) {
        if (rows.first) rows.first = rows[row] + column;
      }
      visit(part);
    }
  }
}

}  // namespace frkc::detail::sweep
