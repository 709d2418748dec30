// Equation numbers are those of O'Sullivan, J. Comput. Phys. 300 (2015).
#include "schemes/factors.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "schemes/multiprecision.hpp"
#include "schemes/series.hpp"

namespace frkc::detail::schemes {
namespace {

using Vector = std::vector<WideComplex>;

/// An iteration that converges quadratically is at round-off after a step this small.
constexpr double last_step = 1e-26;

double modulus(const WideComplex& z) { return std::abs(to_double(z)); }

Wide to_wide(const Fraction& fraction) {
  return Wide(numerator(fraction)) / Wide(denominator(fraction));
}

/// The first convergent of a positive number's continued fraction that rounds to it.
Fraction simple_fraction(double value) {
  const Fraction exact(value);
  using Integer = decltype(numerator(exact));
  std::pair<Integer, Integer> rest{numerator(exact), denominator(exact)};
  std::pair<Integer, Integer> top{0, 1};
  std::pair<Integer, Integer> bottom{1, 0};
  while (true) {
    const Integer quotient = rest.first / rest.second;
    for (auto* terms : {&top, &bottom}) {
      *terms = {terms->second, Integer(terms->first + quotient * terms->second)};
    }
    rest = {rest.second, Integer(rest.first % rest.second)};
    Fraction convergent = Fraction(top.second) / Fraction(bottom.second);
    if (rest.second.is_zero() || to_wide(convergent).convert_to<double>() == value) {
      return convergent;
    }
  }
}

/// The simultaneous iteration of Weierstrass, Durand and Kerner.
std::optional<Vector> polynomial_roots(const std::vector<Wide>& series) {
  const int degree = static_cast<int>(series.size()) - 1;
  if (series.back().is_zero()) return std::nullopt;
  const double radius = std::pow(std::abs(series.back().convert_to<double>()), -1.0 / degree);
  Vector roots;
  for (int j = 0; j < degree; ++j) {
    const std::complex<double> start = std::polar(radius, (2 * std::numbers::pi * j + 1) / degree);
    roots.emplace_back(start.real() - 1, start.imag());
  }
  for (int iteration = 0; iteration < 500; ++iteration) {
    bool converged = true;
    for (WideComplex& root : roots) {
      WideComplex slope(series.back());
      for (const WideComplex& other : roots) {
        if (&other != &root) slope *= root - other;
      }
      const WideComplex step = polynomial_at(series, root) / slope;
      converged = converged && modulus(step) < last_step;
      root -= step;
    }
    if (converged) return roots;
  }
  return std::nullopt;
}

WideComplex integer_power(WideComplex base, int exponent) {
  WideComplex product(1);
  for (; exponent > 0; exponent /= 2, base *= base) {
    if (exponent % 2 == 1) product *= base;
  }
  return product;
}

/// The n-th root of a value that is near `guess`, which must be right to double precision.
WideComplex refine_root(const WideComplex& value, int n, std::complex<double> guess) {
  WideComplex root(guess.real(), guess.imag());
  for (int iteration = 0; iteration < 3; ++iteration) {
    root += (value / integer_power(root, n - 1) - root) / Wide(n);
  }
  return root;
}

/// The solutions of T_M(z) = y: with y = (w + 1/w)/2 they are (r + 1/r)/2, where r^M = w.
Vector family_roots(const WideComplex& y, int segments) {
  const WideComplex square = y * y - WideComplex(1);
  const WideComplex w =
      square.is_zero() ? y : y + refine_root(square, 2, std::sqrt(to_double(square)));
  const WideComplex turn =
      refine_root(WideComplex(1), segments, std::polar(1.0, 2 * std::numbers::pi / segments));
  const WideComplex turn_back = WideComplex(1) / turn;
  WideComplex r = refine_root(w, segments, std::pow(to_double(w), 1.0 / segments));
  WideComplex inverse = WideComplex(1) / r;
  Vector roots;
  for (int k = 0; k < segments; ++k, r *= turn, inverse *= turn_back) {
    roots.push_back((r + inverse) / Wide(2));
  }
  return roots;
}

/// Gaussian elimination; the last entry of each row is its right-hand side.
Vector solve_linear(std::vector<Vector> rows) {
  const std::size_t size = rows.size();
  for (std::size_t column = 0; column < size; ++column) {
    const auto smaller = [column](const Vector& a, const Vector& b) {
      return modulus(a[column]) < modulus(b[column]);
    };
    std::swap(rows[column], *std::max_element(rows.begin() + column, rows.end(), smaller));
    const WideComplex inverse = WideComplex(1) / rows[column][column];
    for (WideComplex& entry : rows[column]) entry *= inverse;
    for (std::size_t row = 0; row < size; ++row) {
      if (row == column) continue;
      const WideComplex factor = rows[row][column];
      for (std::size_t k = column; k <= size; ++k) rows[row][k] -= factor * rows[column][k];
    }
  }
  Vector solution;
  for (const Vector& row : rows) solution.push_back(row.back());
  return solution;
}

/// Equation (9) and its derivative with respect to mu, for one family.
class DampedLength {
 public:
  DampedLength(const WideComplex& mu, const Wide& beta)
      : scale_((WideComplex(2) - mu - mu) / beta),
        shrink_(WideComplex(1) - mu - mu),
        inverse_(WideComplex(1) / (WideComplex(1) - mu)) {}

  struct Value {
    WideComplex length;
    WideComplex logarithmic_slope;
  };

  Value operator()(const WideComplex& root) const {
    const WideComplex inverse_gap = WideComplex(1) / (WideComplex(1) - shrink_ * root);
    return {scale_ * inverse_gap, -inverse_ - (root + root) * inverse_gap};
  }

 private:
  WideComplex scale_;
  WideComplex shrink_;
  WideComplex inverse_;
};

/// Newton's method on the order conditions, in the form sum a = 1 and sum a^n = 0 for n = 2..N.
bool keep_order(const std::vector<Vector>& families, const Wide& beta, double tolerance,
                Vector& mu) {
  const std::size_t order = families.size();
  for (int iteration = 0; iteration < 30; ++iteration) {
    std::vector<Vector> rows(order, Vector(order + 1));
    rows[0][order] = -1;
    for (std::size_t j = 0; j < order; ++j) {
      const DampedLength damped(mu[j], beta);
      for (const WideComplex& root : families[j]) {
        const auto [length, slope] = damped(root);
        WideComplex power(1);
        for (Vector& row : rows) {
          power *= length;
          row[j] += power * slope;
          row[order] += power;
        }
      }
    }
    for (std::size_t n = 1; n < order; ++n) rows[n][order] /= Wide(n + 1);
    const Vector step = solve_linear(std::move(rows));
    bool converged = true;
    for (std::size_t j = 0; j < order; ++j) {
      mu[j] -= step[j];
      // mu shrinks as 1/M^2, and so must its error.
      const double size = modulus(step[j]) * beta.convert_to<double>();
      if (!std::isfinite(size)) return false;
      converged = converged && size < tolerance;
    }
    if (converged) return true;
  }
  return false;
}

/// Drops the round-off in the imaginary part of a number that is real.
WideComplex cleaned(const WideComplex& z) {
  const std::complex<double> near = to_double(z);
  return std::abs(near.imag()) <= 1e-38 * std::abs(near.real()) ? WideComplex(z.real()) : z;
}

}  // namespace

Pattern pattern_of(const Parameters& parameters) {
  const int order = parameters.order;
  const auto series = power_series(order, parameters.segments, simple_fraction(parameters.gamma));
  // Horner's rule in the Chebyshev basis, where y T_k = (T_{k-1} + T_{k+1})/2 and d_{-k} = d_k.
  std::vector<Fraction> pattern(order + 2);
  for (int n = order; n >= 0; --n) {
    const std::vector<Fraction> before = pattern;
    for (int k = 0; k <= order; ++k) {
      pattern[k] = (before[std::abs(k - 1)] + before[k + 1]) / 2 - before[k];
    }
    pattern[0] += series[n];
  }
  pattern.pop_back();

  Pattern result;
  for (const Fraction& entry : pattern) {
    const Wide value = to_wide(entry);
    result.values.push_back(value.convert_to<double>());
    result.fractions.push_back(entry.str());
    result.decimals.push_back(value.str(35, std::ios_base::scientific));
  }
  return result;
}

std::optional<Factors> factorize(const Parameters& parameters) {
  const auto [order, segments, given_gamma, damping] = parameters;
  const Wide gamma = to_wide(simple_fraction(given_gamma));
  // B has degree N in T_M, and each of its N roots gives a family that shares one mu.
  const std::optional<Vector> offsets = polynomial_roots(power_series(order, segments, gamma));
  if (!offsets) return std::nullopt;
  std::vector<Vector> families;
  for (const WideComplex& offset : *offsets) {
    families.push_back(family_roots(cleaned(offset + WideComplex(1)), segments));
  }

  // Strong damping is approached in steps, so that Newton's method stays on one branch.
  const int steps = static_cast<int>(std::ceil(damping / 0.06));
  const Wide beta = beta_of(order, segments, gamma, Wide(damping));
  Vector mu(order);
  for (int step = 1; step <= steps; ++step) {
    const Wide interval = beta_of(order, segments, gamma, Wide(damping) * step / steps);
    if (!keep_order(families, interval, step == steps ? last_step : 1e-3, mu)) return std::nullopt;
  }

  Factors factors{.beta = beta.convert_to<double>()};
  for (int j = 0; j < order; ++j) {
    const DampedLength damped(mu[j], beta);
    for (const WideComplex& root : families[j]) {
      factors.roots.push_back(to_double(cleaned(root)));
      factors.lengths.push_back(to_precise(cleaned(damped(root).length)));
    }
  }
  return factors;
}

}  // namespace frkc::detail::schemes
