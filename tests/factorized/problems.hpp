// Small problems that every factorized method accepts, behind one type so that they compile once.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <frkc/frkc.hpp>
#include <functional>
#include <numbers>
#include <vector>

namespace factorized_test {

using Complex = std::complex<double>;
using Values = std::vector<double>;
using In = std::span<const Complex>;
using Out = std::span<Complex>;

/// An analytic function, written once for complex values. An empty one is zero.
struct Term {
  std::function<void(Complex t, In y, Out dy)> function;

  void operator()(Complex t, In y, Out dy) const {
    function ? function(t, y, dy) : std::fill(dy.begin(), dy.end(), 0);
  }
  void operator()(double t, std::span<const double> y, std::span<double> dy) const {
    std::vector<Complex> rate(y.size());
    (*this)(t, std::vector<Complex>(y.begin(), y.end()), rate);
    std::transform(rate.begin(), rate.end(), dy.begin(), [](Complex z) { return z.real(); });
  }
};

inline Term pointwise(const std::function<Complex(Complex t, Complex y)>& f) {
  return {[f](Complex t, In y, Out dy) {
    std::transform(y.begin(), y.end(), dy.begin(), [&](Complex value) { return f(t, value); });
  }};
}

inline Term decay(double rate) {
  return pointwise([rate](Complex, Complex y) { return -rate * y; });
}

/// u_t = u_xx on the inner points of [0, 1], with u = 0 at both ends.
struct Heat {
  int points = 0;

  [[nodiscard]] double spectral_radius() const { return 4.0 * (points + 1) * (points + 1); }

  template <class T>
  static void apply(std::span<const T> y, std::span<T> dy) {
    const frkc::ScalarOf<T> scale = (y.size() + 1) * (y.size() + 1);
    for (std::size_t i = 0; i < y.size(); ++i) {
      dy[i] = scale * ((i > 0 ? y[i - 1] : 0) + (i + 1 < y.size() ? y[i + 1] : 0) - (y[i] + y[i]));
    }
  }

  [[nodiscard]] static Term term() {
    return {[](Complex, In y, Out dy) { apply(y, dy); }};
  }

  /// The exact solution that starts as a sine with this many half waves.
  [[nodiscard]] Values mode(double time, int half_waves = 1) const {
    const double angle = half_waves * std::numbers::pi / (points + 1);
    const double height = std::exp(-time * spectral_radius() * std::pow(std::sin(angle / 2), 2));
    Values u(points);
    for (int i = 0; i < points; ++i) u[i] = height * std::sin(angle * (i + 1));
    return u;
  }
};

inline double distance(std::span<const double> a, std::span<const double> b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (!(std::abs(a[i] - b[i]) <= largest)) largest = std::abs(a[i] - b[i]);
  }
  return largest;
}

inline int order_of(const std::string& method) { return std::stoi(method.substr(4)); }

inline frkc::Result solve_parts(const Term& linear, const Term& reaction, Values& state,
                                double start, double end, const frkc::Options& options,
                                const frkc::Callbacks<>& callbacks = {}) {
  if (reaction.function || options.method.ends_with('s')) {
    return frkc::solve(frkc::split(linear, reaction), state, start, end, options, callbacks);
  }
  return frkc::solve(frkc::linear_autonomous(linear), state, start, end, options, callbacks);
}

}  // namespace factorized_test
