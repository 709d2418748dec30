// A Combination whose slots have become addresses.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <frkc/executor.hpp>
#include <vector>

#include "sweep/piece.hpp"
#include "sweep/pointwise/loops.hpp"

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
  [[nodiscard]] pointwise::Source in(const Piece& piece) const {
    if (array) return {array + piece.offset, piece.stride};
    if (last_stage_part < 0) return {};
    return {piece.last_stage[last_stage_part].first, piece.last_stage[last_stage_part].stride};
  }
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
  /// `target` may be the same piece of an operand.
  void write(const Piece& piece, const Target& target) const;

  /// These two fill only the terms in use, as a piece may be a few cells.
  void locate(const Piece& piece, pointwise::Sum& sum) const {
    static_assert(capacity <= pointwise::Sum::capacity);
    sum.base = base.in(piece);
    sum.origin = origin.in(piece);
    sum.count = static_cast<int>(count);
    sum.weights = weights.data();
    for (std::size_t term = 0; term < count; ++term) sum.terms[term] = terms[term].in(piece);
  }
  void locate(const Piece& piece, const Target& target, pointwise::Output& output) const {
    locate(piece, output.value);
    output.first = target.rows.first;
    output.stride = target.rows.stride;
    output.to_twin = target.to_twin;
  }
};

}  // namespace frkc::detail::sweep
