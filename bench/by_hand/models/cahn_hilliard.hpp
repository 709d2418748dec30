// Cahn-Hilliard in one loop: the potential stays in registers, a column ahead of the update.
#pragma once

#include "../plain.hpp"

namespace bench {

struct CahnHilliard : Traits<256, 2> {
  static constexpr auto name = "cahn-hilliard";
  static constexpr int stages = 25;
  static constexpr int reach = 2;
  static constexpr bool periodic = true;
  static constexpr double coupling = 16;
  static constexpr double step = 0.01 / (coupling * coupling);

  static void rates(const State& c, State& rates) {
    State mu(field_size);
    for (int i = 0; i < field_size; ++i) {
      mu[i] = c[i] * c[i] * c[i] - c[i] - coupling * second_differences<CahnHilliard>(c, i);
    }
    for (int i = 0; i < field_size; ++i) {
      rates[i] = coupling * second_differences<CahnHilliard>(mu, i);
    }
  }

  static void stage(const Band<CahnHilliard>& band, Weights weights) {
    using Column = std::array<Vector, rows + 2>;
    const auto potential = [&](long x) {
      Column mu;
      unrolled<rows + 2>([&](int r) {
        const Vector* c = band.current[r + 1] + x;
        const Vector around = (c[-1] + c[1]) + (band.current[r][x] + band.current[r + 2][x]);
        mu[r] = *c * (*c * *c + (4 * coupling - 1)) - coupling * around;
      });
      return mu;
    };
    Column west = potential(-1);
    Column mu = potential(0);
    for (long x = 0; x < vectors; ++x) {
      const Column east = potential(x + 1);
      unrolled<rows>([&](int r) {
        const Vector c = band.current[r + 2][x];
        const Vector net = (west[r + 1] + east[r + 1]) + (mu[r] + mu[r + 2]) - 4 * mu[r + 1];
        band.next[r][x] = c + weights.nu * (band.next[r][x] - c) + weights.h * coupling * net;
      });
      unrolled<rows + 2>([&](int r) { west[r] = std::exchange(mu[r], east[r]); });
    }
  }
};

}  // namespace bench
