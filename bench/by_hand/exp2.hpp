// 2^x on vectors, from a table of sixteenths and a short series. It takes no care of overflow,
// underflow or NaN.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "../vector.hpp"

namespace bench {

class Exp2 {
 public:
  Exp2() {
    // Less the bits that the index will add to each entry along with the exponent.
    for (std::uint64_t i = 0; i < table_.size(); ++i) {
      const auto bits = std::bit_cast<std::uint64_t>(std::exp2(i / 16.0));
      table_[i] = std::bit_cast<double>(bits - (i << 48));
    }
  }

  Vector operator()(Vector x) const {
    constexpr double rounder = 0x1.8p48;  // leaves x's sixteenths in the lowest bits
    const Vector shifted = x + rounder;
    const Vector rest = x - (shifted - rounder);
    Vector sum = broadcast(series.back());
    unrolled<degree>([&](int i) { sum = sum * rest + series[degree - 1 - i]; });
    const auto sixteenths = std::bit_cast<Bits>(shifted);
    return sum * std::bit_cast<Vector>(look_up(sixteenths) + (sixteenths << 48));
  }

 private:
  using Bits [[gnu::vector_size(sizeof(Vector))]] = std::uint64_t;

  static constexpr int degree = 6;
  static constexpr auto series = [] {
    std::array<double, degree + 1> terms{1};
    for (int i = 1; i <= degree; ++i) terms[i] = terms[i - 1] * std::numbers::ln2 / i;
    return terms;
  }();

  [[nodiscard]] Bits look_up(Bits index) const {
#if defined(__AVX512F__)
    const Vector entries =
        _mm512_permutex2var_pd(load(&table_[0]), std::bit_cast<__m512i>(index), load(&table_[8]));
#else
    Vector entries;
    for (int lane = 0; lane < lanes; ++lane) entries[lane] = table_[index[lane] % 16];
#endif
    return std::bit_cast<Bits>(entries);
  }

  std::array<double, 16> table_;
};

}  // namespace bench
