// Copies a row into its folded form, where lane l holds strip l of the row, and back.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "../vector.hpp"

namespace bench {

using Square = std::array<Vector, lanes>;

inline void transpose(Square& square) {
  unrolled<std::countr_zero(unsigned{lanes})>([&](int) {
    const Square was = square;
    unrolled<lanes / 2>([&](int i) {
      square[2 * i] = interleave<0>(was[i], was[i + lanes / 2]);
      square[2 * i + 1] = interleave<lanes / 2>(was[i], was[i + lanes / 2]);
    });
  });
}

template <int Vectors>
[[gnu::flatten]] void fold(const double* row, Vector* folded) {
  for (int next = 0; next < Vectors; next += lanes) {
    const int x = std::min(next, Vectors - lanes);  // the last square may overlap
    Square square;
    unrolled<lanes>([&](int i) { square[i] = load(row + i * Vectors + x); });
    transpose(square);
    unrolled<lanes>([&](int i) { folded[x + i] = square[i]; });
  }
}

template <int Vectors>
[[gnu::flatten]] void unfold(const Vector* folded, double* row) {
  for (int next = 0; next < Vectors; next += lanes) {
    const int x = std::min(next, Vectors - lanes);
    Square square;
    unrolled<lanes>([&](int i) { square[i] = folded[x + i]; });
    transpose(square);
    unrolled<lanes>([&](int i) { store(row + i * Vectors + x, square[i]); });
  }
}

}  // namespace bench
