// A Combination whose slots have become addresses.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <frkc/executor.hpp>
#include <vector>

namespace frkc::detail::sweep {

/// Pointwise work goes in pieces of at most this many values, which stay in the first-level cache.
inline constexpr std::int64_t piece_size = 512;

/// Where one piece of one field is: in every slot, and in the rows of a sweep's last stage.
struct Piece {
  std::int64_t offset = 0;
  std::int64_t count = 0;
  std::array<const double*, 2> last_stage{};  ///< real and imaginary parts
};

/// Cuts a piece of any length into parts of at most piece_size.
template <class Visit>
void for_each_part(Piece piece, Visit visit) {
  for (std::int64_t left = piece.count; left > 0; left -= piece.count) {
    piece.count = std::min(left, piece_size);
    visit(piece);
    piece.offset += piece.count;
    for (const double*& row : piece.last_stage) {
      if (row) row += piece.count;
    }
  }
}

/// An array of the state's size, a part of the last stage, or else zero.
struct Operand {
  const double* array = nullptr;
  int last_stage_part = -1;

  [[nodiscard]] bool zero() const { return !array && last_stage_part < 0; }
  [[nodiscard]] const double* in(const Piece& piece) const;
};

/// base + sum of weight * (term - origin)
struct ArrayCombination {
  static constexpr std::size_t capacity = Combination<double>::capacity;

  Operand base;
  Operand origin;
  std::size_t count = 0;
  std::array<Operand, capacity> terms{};
  std::array<double, capacity> weights{};

  [[nodiscard]] bool reads(const double* array) const;
  [[nodiscard]] bool zero() const;
  /// Adds the arrays that it reads, unless they are there.
  void list_arrays(std::vector<const double*>& arrays) const;
  /// The piece may be of any length, and `target` may be the same piece of an operand.
  void write(const Piece& piece, double* target) const;
};

}  // namespace frkc::detail::sweep
