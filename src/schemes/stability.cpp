#include "schemes/stability.hpp"

#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numbers>

#include "schemes/series.hpp"

namespace frkc::detail::schemes {
namespace {

/// gamma is a whole number of these parts, so that every machine builds the same scheme.
constexpr double gamma_parts = 1e9;

/// Whether a polynomial's modulus is at most `limit` on [-1, 1]. With eight Chebyshev samples for
/// each degree, no peak is 2% above its highest sample; peaks near 1 are then found exactly.
bool is_bounded(const std::function<long double(long double)>& modulus, int degree,
                long double limit) {
  const int count = 8 * degree;
  const auto at = [&](long double index) {
    return modulus(std::cos(std::numbers::pi_v<long double> * index / count));
  };
  long double before = 0;
  long double here = at(0);
  for (int k = 0; k <= count; ++k) {
    const long double after = at(k + 1);
    if (!(here <= limit)) return false;
    if (here > 0.97L && here >= before && here >= after) {
      const auto depth = [&](long double offset) { return -at(k + offset); };
      if (-boost::math::tools::brent_find_minima(depth, -1.0L, 1.0L, 24).second > limit) {
        return false;
      }
    }
    before = here;
    here = after;
  }
  return true;
}

bool is_stable_undamped(int order, int segments, double gamma) {
  const auto series = power_series<long double>(order, segments, gamma);
  const auto modulus = [&](long double y) { return std::abs(polynomial_at(series, y - 1)); };
  return is_bounded(modulus, order, 1 + 1e-13L);
}

}  // namespace

double largest_gamma(int order, int segments) {
  const auto stable = [&](std::int64_t parts) {
    return is_stable_undamped(order, segments, parts / gamma_parts);
  };
  // Small values need not be stable, so the search comes from above before it bisects.
  constexpr std::int64_t stride = 20'000'000;
  std::int64_t low = 100 * stride;
  while (low > stride && !stable(low)) low -= stride;
  for (std::int64_t high = low + stride; high - low > 1;) {
    const std::int64_t middle = (low + high) / 2;
    (stable(middle) ? low : high) = middle;
  }
  return low / gamma_parts;
}

std::complex<double> stability_function(Lengths lengths, std::complex<double> z) {
  std::complex<double> product = 1;
  for (const std::complex<double> length : lengths) product *= 1.0 + length * z;
  return product;
}

bool is_stable(Lengths lengths, double beta) {
  const auto modulus = [&](long double position) {
    return std::abs(stability_function(lengths, static_cast<double>((position - 1) * beta / 2)));
  };
  // Rounding the lengths moves R by up to its slope, L^2, times their error.
  return is_bounded(modulus, static_cast<int>(lengths.size()), 1 + 1e-12L + 1e-14L * beta);
}

}  // namespace frkc::detail::schemes
