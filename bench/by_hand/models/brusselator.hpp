// The Brusselator, with merged weights.
#pragma once

#include "../plain.hpp"

namespace bench {

struct Brusselator : Traits<400, 2> {
  static constexpr auto name = "brusselator";
  static constexpr int stages = 17;
  static constexpr int fields = 2;
  static constexpr int rows = 2;
  static constexpr bool periodic = true;
  static constexpr double coupling = 0.02 * cells * cells;
  static constexpr double a = 1;
  static constexpr double b = 3;
  static constexpr double step = 0.1 / coupling;

  static void rates(const State& state, State& rates) {
    for (int v = 0, w = field_size; v < field_size; ++v, ++w) {
      const double reaction = state[v] * state[v] * state[w] - b * state[v];
      rates[v] = coupling * second_differences<Brusselator>(state, v) + a - state[v] + reaction;
      rates[w] = coupling * second_differences<Brusselator>(state, w) - reaction;
    }
  }

  static void stage(const Band<Brusselator>& band, Weights weights) {
    const double nu = weights.nu;
    const double h = weights.h;
    const double side = h * coupling;
    const double centre = 1 - nu - 4 * side;
    for_each_star(band, [=](const std::array<Star, 2>& stars) {
      const auto& [v, w] = stars;
      const Vector reaction = v.cell * w.cell - b;
      const Vector scaled = h * v.cell;
      *v.next = h * a + nu * *v.next + (centre - h) * v.cell + scaled * reaction + side * v.around;
      *w.next = nu * *w.next + centre * w.cell - scaled * reaction + side * w.around;
    });
  }
};

}  // namespace bench
