// Tests whether a factorized scheme's stability polynomial stays within [-1, 1], and finds the
// largest gamma for which it does.
#pragma once

#include <complex>

#include "schemes/stage_order.hpp"

namespace frkc::detail::schemes {

/// The largest gamma for which the undamped polynomial is stable, rounded down to nine decimals.
double largest_gamma(int order, int segments);

/// R(z). The lengths must be in running order, or the product may overflow on the way.
std::complex<double> stability_function(Lengths lengths, std::complex<double> z);

/// Whether |R| <= 1 on [-beta, 0].
bool is_stable(Lengths lengths, double beta);

}  // namespace frkc::detail::schemes
