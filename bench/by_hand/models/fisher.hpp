// Fisher-KPP in 3-D, with merged weights.
#pragma once

#include "../plain.hpp"

namespace bench {

struct Fisher : Traits<200, 3> {
  static constexpr auto name = "fisher";
  static constexpr int stages = 10;
  static constexpr std::array<Wall, 3> low_walls{held_at(0)};
  static constexpr std::array<Wall, 3> high_walls{held_at(0)};
  static constexpr double coupling = 0.01 * cells * cells;
  static constexpr double growth = 2;
  static constexpr double step = 0.05 / coupling;

  static void rates(const State& u, State& rates) {
    for (int i = 0; i < field_size; ++i) {
      rates[i] = coupling * second_differences<Fisher>(u, i) + growth * u[i] * (1 - u[i]);
    }
  }

  static void stage(const Band<Fisher>& band, Weights weights) {
    const double nu = weights.nu;
    const double side = weights.h * coupling;
    const double square = weights.h * growth;
    const double centre = 1 - nu - 6 * side + square;
    for_each_star(band, [=](const std::array<Star, 1>& stars) {
      const Star& u = stars[0];
      *u.next = nu * *u.next + u.cell * (centre - square * u.cell) + side * u.around;
    });
  }
};

}  // namespace bench
