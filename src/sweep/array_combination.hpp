// A Combination whose slots have become addresses.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <frkc/executor.hpp>
#include <vector>

#include "sweep/piece.hpp"

namespace frkc::detail::sweep {

/// Where values go: to one set of rows, or to two that are spaced alike.
struct Target {
  Rows<double> rows;
  std::int64_t to_twin = 0;

  [[nodiscard]] Target from(std::int64_t row, std::int64_t column) const {
    return {{rows[row] + column, rows.stride}, to_twin};
  }
};

/// Only the piece's size matters.
void copy_rows(Rows<const double> source, const Piece& piece, const Target& target);

/// An array of the state's size, a part of the last stage, or else zero.
struct Operand {
  const double* array = nullptr;
  int last_stage_part = -1;

  [[nodiscard]] bool zero() const { return !array && last_stage_part < 0; }
  /// Rows of zeros are at most piece_size long.
  [[nodiscard]] Rows<const double> in(const Piece& piece) const;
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
  /// The piece may be of any size, and `target` may be the same piece of an operand.
  void write(const Piece& piece, const Target& target) const;
};

}  // namespace frkc::detail::sweep
