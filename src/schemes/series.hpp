// The undamped stability polynomial B of a factorized scheme, as a power series. Equation numbers
// are those of O'Sullivan (2015).
#pragma once

#include <vector>

namespace frkc::detail::schemes {

template <class Number>
Number alpha_of(int order, const Number& gamma) {
  return (gamma * order + 2) / 3;
}

/// The damped interval is [-beta, 0] (section 2.1).
template <class Number>
Number beta_of(int order, int segments, const Number& gamma, const Number& damping) {
  return alpha_of(order, gamma) * 2 * segments * segments * (1 - damping / order);
}

/// c_0..c_N of B = sum c_n s^n, where s = T_M(z) - 1.
///
/// The order conditions (5) say that B agrees with exp(M^2 alpha (z - 1)) up to s^N. As
/// z = T_{1/M}(1 + s), this solves the system (6) with no elimination.
template <class Number>
std::vector<Number> power_series(int order, int segments, const Number& gamma) {
  const Number inverse_square = Number(1) / segments / segments;
  std::vector<Number> exponent{Number(0), alpha_of(order, gamma)};
  for (int n = 1; n < order; ++n) {
    exponent.push_back(exponent.back() * (inverse_square - n * n) / ((2 * n + 1) * (n + 1)));
  }
  std::vector<Number> series{Number(1)};
  for (int n = 1; n <= order; ++n) {
    Number sum(0);
    for (int k = 1; k <= n; ++k) sum += exponent[k] * series[n - k] * k;
    series.push_back(sum / n);
  }
  return series;
}

template <class Coefficient, class Number>
Number polynomial_at(const std::vector<Coefficient>& series, const Number& s) {
  Number sum(0);
  for (auto term = series.rbegin(); term != series.rend(); ++term) sum = sum * s + *term;
  return sum;
}

}  // namespace frkc::detail::schemes
