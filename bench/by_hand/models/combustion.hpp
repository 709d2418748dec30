// Combustion, with merged weights and an inline exponential.
#pragma once

#include <cmath>
#include <numbers>

#include "../exp2.hpp"
#include "../plain.hpp"

namespace bench {

struct Combustion : Traits<256, 2> {
  static constexpr auto name = "combustion";
  static constexpr int stages = 30;
  static constexpr std::array<Wall, 3> high_walls{held_at(1), held_at(1)};
  static constexpr double coupling = cells * cells;
  static constexpr double delta = 10;
  static constexpr double heat = 5 / delta;
  static constexpr double step = 0.1 / coupling;

  static void rates(const State& u, State& rates) {
    for (int i = 0; i < field_size; ++i) {
      rates[i] = coupling * second_differences<Combustion>(u, i) +
                 heat * (2 - u[i]) * std::exp(delta * (1 - 1 / u[i]));
    }
  }

  void stage(const Band<Combustion>& band, Weights weights) const {
    const double nu = weights.nu;
    const double side = weights.h * coupling;
    const double centre = 1 - nu - 4 * side;
    const double source = weights.h * heat * std::exp(delta);
    for_each_star(band, [=, power = exp2](const std::array<Star, 1>& stars) {
      const Star& u = stars[0];
      *u.next = nu * *u.next + centre * u.cell + side * u.around +
                (2 * source - source * u.cell) * power(-delta * std::numbers::log2e / u.cell);
    });
  }

  Exp2 exp2;
};

}  // namespace bench
