#include "schemes/nested4_tableau.hpp"

#include <algorithm>
#include <cstddef>
#include <limits>
#include <optional>
#include <stdexcept>
#include <utility>

#include "support/real.hpp"

namespace frkc::detail::schemes {
namespace {

/// A B-series of y + ..., with one entry for each rooted tree up to order 4.
template <class Real>
using Series = std::array<Real, 8>;

template <class Real, std::size_t rows, std::size_t columns = rows>
using Matrix = std::array<std::array<Real, columns>, rows>;

/// Gaussian elimination with partial pivoting. The libraries that have it lack Quad.
template <class Real, std::size_t n>
std::array<Real, n> solve_linear(Matrix<Real, n> matrix, std::array<Real, n> x) {
  for (std::size_t k = 0; k < n; ++k) {
    std::size_t pivot = k;
    for (std::size_t row = k + 1; row < n; ++row) {
      if (magnitude(matrix[row][k]) > magnitude(matrix[pivot][k])) pivot = row;
    }
    std::swap(matrix[k], matrix[pivot]);
    std::swap(x[k], x[pivot]);
    for (std::size_t row = k + 1; row < n; ++row) {
      const Real factor = matrix[row][k] / matrix[k][k];
      for (std::size_t column = k; column < n; ++column) {
        matrix[row][column] -= factor * matrix[k][column];
      }
      x[row] -= factor * x[k];
    }
  }
  for (std::size_t k = n; k-- > 0;) {
    for (std::size_t column = k + 1; column < n; ++column) x[k] -= matrix[k][column] * x[column];
    x[k] /= matrix[k][k];
  }
  return x;
}

/// The series of h f(Y), from that of Y.
template <class Real>
Series<Real> derivative_series(const Series<Real>& s) {
  return {1, s[0], s[0] * s[0], s[1], s[0] * s[0] * s[0], s[0] * s[1], s[2], s[3]};
}

/// The series of K_1.
template <class Real>
Series<Real> first_slope_series(const Segment<Real>& segment, Real alpha) {
  Series<Real> stage{};
  Series<Real> rise{};
  const Real length = 1 / alpha;
  segment.for_each_stage([&](Real nu, Real kappa) {
    const Series<Real> derivative = derivative_series(stage);
    for (std::size_t tree = 0; tree < stage.size(); ++tree) {
      rise[tree] = kappa * length * derivative[tree] - nu * rise[tree];
      stage[tree] += rise[tree];
    }
  });
  for (Real& entry : stage) entry *= alpha;
  return stage;
}

/// The series of the slope K that starts at a value with series s, where K_1 has series k: the
/// composition law of Hairer, Norsett and Wanner, Solving ODEs I, section II.12.
template <class Real>
Series<Real> compose(const Series<Real>& s, const Series<Real>& k) {
  const Real square = s[0] * s[0];
  return {k[0],
          k[0] * s[0] + k[1],
          k[0] * square + 2 * k[1] * s[0] + k[2],
          k[0] * s[1] + k[1] * s[0] + k[3],
          k[0] * square * s[0] + 3 * k[1] * square + 3 * k[2] * s[0] + k[4],
          k[0] * s[0] * s[1] + k[1] * (square + s[1]) + (k[2] + k[3]) * s[0] + k[5],
          k[0] * s[2] + k[1] * square + 2 * k[3] * s[0] + k[6],
          k[0] * s[3] + k[1] * s[1] + k[3] * s[0] + k[7]};
}

/// A p5 that keeps |P(X)| <= 0.95 wherever a stiff mode can put X, if there is one.
std::optional<double> stable_leading_coefficient(int segments, double alpha) {
  const Segment<double> segment(segments, alpha);
  const Series<double> k = first_slope_series(segment, alpha);
  const double p2 = 0.5 - k[1];
  const double p3 = 1.0 / 6 - k[3] - 2 * p2 * k[1];
  const double p4 = 1.0 / 24 - k[7] - p2 * (k[1] * k[1] + 2 * k[3]) - 3 * p3 * k[1];

  constexpr int samples = 256;
  constexpr double bound = 0.95;
  constexpr double nearest = -0.5;
  const double spacing = (alpha * (segment.trough() - 1) - nearest) / samples;
  double least = -std::numeric_limits<double>::infinity();
  double most = std::numeric_limits<double>::infinity();
  for (int sample = 0; sample <= samples; ++sample) {
    const double x = nearest + spacing * sample;
    const double quartic = 1 + x * (1 + x * (p2 + x * (p3 + x * p4)));
    const double scale = -1 / (x * x * x * x * x);
    least = std::max(least, (quartic - bound) * scale);
    most = std::min(most, (quartic + bound) * scale);
  }
  if (least > most) return std::nullopt;
  return (least + most) / 2;
}

/// The rows of a below the diagonal, then b.
template <class Real>
using Unknowns = std::array<Real, 15>;
constexpr std::size_t condition_count = 9;

/// The series of K_1 to K_5, then that of the whole step.
template <class Real>
std::array<Series<Real>, slope_count + 1> step_series(const Unknowns<Real>& unknowns,
                                                      const Series<Real>& first) {
  std::array<Series<Real>, slope_count + 1> series{};
  auto weight = unknowns.begin();
  for (int i = 0; i <= slope_count; ++i) {
    for (int j = 0; j < i; ++j, ++weight) {
      for (std::size_t tree = 0; tree < first.size(); ++tree) {
        series[i][tree] += *weight * series[j][tree];
      }
    }
    if (i < slope_count) series[i] = compose(series[i], first);
  }
  return series;
}

template <class Real>
std::array<Real, condition_count> order_residuals(const Unknowns<Real>& x,
                                                  const Series<Real>& first, Real leading) {
  constexpr Series<int> densities{1, 2, 3, 6, 4, 8, 12, 24};
  const Series<Real> step = step_series(x, first).back();
  std::array<Real, condition_count> residuals{};
  for (std::size_t tree = 0; tree < step.size(); ++tree) {
    residuals[tree] = step[tree] - Real(1) / densities[tree];
  }
  residuals.back() = x[0] * x[2] * x[5] * x[9] * x[14] - leading;
  return residuals;
}

/// The shortest change of x that cancels the linearised residuals.
template <class Real, class Residuals>
void newton_step(Unknowns<Real>& x, const std::array<Real, condition_count>& at_x,
                 const Residuals& residuals) {
  const Real nudge = 0x1p-26;
  Matrix<Real, 15, condition_count> gradients{};
  Matrix<Real, condition_count> gram{};
  for (std::size_t unknown = 0; unknown < x.size(); ++unknown) {
    Unknowns<Real> moved = x;
    moved[unknown] += nudge;
    auto& gradient = gradients[unknown] = residuals(moved);
    for (std::size_t i = 0; i < condition_count; ++i) gradient[i] = (gradient[i] - at_x[i]) / nudge;
    for (std::size_t i = 0; i < condition_count; ++i) {
      for (std::size_t j = 0; j < condition_count; ++j) gram[i][j] += gradient[i] * gradient[j];
    }
  }
  const auto multipliers = solve_linear(gram, at_x);
  for (std::size_t unknown = 0; unknown < x.size(); ++unknown) {
    for (std::size_t i = 0; i < condition_count; ++i) {
      x[unknown] -= gradients[unknown][i] * multipliers[i];
    }
  }
}

template <class Real>
Unknowns<Real> solve_order_conditions(const Series<Real>& first, Real leading) {
  // This start gives a small fifth-order error, and keeps every evaluation inside the step.
  Unknowns<Real> x{0.2564, 0.0639, 0.3238, 0.0175, 0.3684, 0.2340,  0.0799, 0.2760,
                   0.2605, 0.1079, 0.1278, 0.2046, 0.4201, -0.5776, 0.8251};
  const auto residuals = [&](const Unknowns<Real>& at) {
    return order_residuals(at, first, leading);
  };
  for (int iteration = 0; iteration < 30; ++iteration) {
    const auto at_x = residuals(x);
    const auto small = [](Real value) { return magnitude(value) <= 4 * epsilon_of<Real>(); };
    if (std::all_of(at_x.begin(), at_x.end(), small)) return x;
    newton_step(x, at_x, residuals);
  }
  throw std::logic_error("the order conditions of nested4 did not converge");
}

}  // namespace

Nested4Polynomial nested4_polynomial(int segments) {
  Nested4Polynomial best;
  double stable = 2;
  double unstable = 4;
  while (unstable - stable > 1e-5) {
    const double alpha = (stable + unstable) / 2;
    const std::optional<double> leading = stable_leading_coefficient(segments, alpha);
    (leading ? stable : unstable) = alpha;
    if (leading) best.leading = *leading;
  }
  best.alpha = stable;
  best.reach = stable * Segment<double>(segments, stable).reach();
  return best;
}

template <class Real>
Nested4Tableau<Real> nested4_tableau(int segments, const Nested4Polynomial& polynomial) {
  Nested4Tableau<Real> tableau;
  tableau.alpha = polynomial.alpha;
  const Series<Real> first =
      first_slope_series(Segment<Real>(segments, tableau.alpha), tableau.alpha);
  const Unknowns<Real> unknowns = solve_order_conditions(first, Real(polynomial.leading));
  auto next = unknowns.begin();
  for (int i = 0; i < slope_count; ++i) {
    for (int j = 0; j < i; ++j) tableau.a[i][j] = *next++;
  }
  std::copy(next, unknowns.end(), tableau.b.begin());

  // Five weights can set the four trees up to order 3, and the tall one of order 4.
  constexpr std::array<int, slope_count> trees{0, 1, 2, 3, 7};
  const auto series = step_series(unknowns, first);
  Matrix<Real, slope_count> entries{};
  for (int row = 0; row < slope_count; ++row) {
    for (int i = 0; i < slope_count; ++i) entries[row][i] = series[i][trees[row]];
  }
  const Real one = 1;
  tableau.error = solve_linear(entries, {0, 0, 0, 0, one / 120});
  tableau.dense = {solve_linear(entries, {one, 0, 0, 0, 0}),
                   solve_linear(entries, {0, one / 2, 0, 0, 0}),
                   solve_linear(entries, {0, 0, one / 3, one / 6, 0}),
                   solve_linear(entries, {0, 0, 0, 0, one / 24})};
  return tableau;
}

#define FRKC_INSTANTIATE(Real) \
  template Nested4Tableau<Real> nested4_tableau<Real>(int, const Nested4Polynomial&);
FRKC_FOR_EACH_REAL(FRKC_INSTANTIATE)
#undef FRKC_INSTANTIATE

}  // namespace frkc::detail::schemes
