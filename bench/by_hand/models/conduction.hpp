// Nonlinear conduction. The stage that makes a temperature also stores its conductivity, so the
// square root overlaps the fluxes. Two cells share a face's flux, in the conserving form.
#pragma once

#include <cmath>

#include "../plain.hpp"

namespace bench {

struct Conduction : Traits<256, 2> {
  static constexpr auto name = "conduction";
  static constexpr int stages = 11;
  static constexpr int derived_fields = 1;
  static constexpr int rows = 2;
  static constexpr double coupling = 0.5 * cells * cells;
  static constexpr double step = 0.02 / coupling;

  static void rates(const State& t, State& rates) {
    for (int i = 0; i < field_size; ++i) {
      rates[i] = 0;
      for (const int axis : {0, 1}) {
        for (const int sign : {-1, 1}) {
          const double other = beside<Conduction>(t, i, axis, sign);
          rates[i] += coupling * (std::pow(t[i], 2.5) + std::pow(other, 2.5)) * (other - t[i]);
        }
      }
    }
  }

  static Vector conductivity(Vector t) {
    Vector root;
    for (int lane = 0; lane < lanes; ++lane) root[lane] = std::sqrt(t[lane]);
    return t * t * root;
  }

  static void derive(Vector* row) {
    for (int x = 0; x < vectors; ++x) row[Band<Conduction>::pitch + x] = conductivity(row[x]);
  }

  static void stage(const Band<Conduction>& band, Weights weights) {
    constexpr int k = Band<Conduction>::pitch;
    const auto flux = [](const Vector* low, const Vector* high) {
      return (low[k] + high[k]) * (*high - *low);
    };
    Vector west[rows];
    unrolled<rows>([&](int r) { west[r] = flux(band.current[r + 1] - 1, band.current[r + 1]); });
    for (long x = 0; x < vectors; ++x) {
      Vector south = flux(band.current[0] + x, band.current[1] + x);
      Vector next[rows];
      unrolled<rows>([&](int r) {
        const Vector* t = band.current[r + 1] + x;
        const Vector east = flux(t, t + 1);
        const Vector north = flux(t, band.current[r + 2] + x);
        const Vector net =
            (east - std::exchange(west[r], east)) + (north - std::exchange(south, north));
        next[r] = *t + weights.nu * (band.next[r][x] - *t) + weights.h * coupling * net;
      });
      unrolled<rows>([&](int r) {
        band.next[r][x] = next[r];
        band.next[r][k + x] = conductivity(next[r]);
      });
    }
  }
};

}  // namespace bench
