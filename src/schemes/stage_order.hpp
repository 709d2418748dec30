// Orders a factorized scheme's stages so that round-off grows little, and measures that growth.
#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

namespace frkc::detail::schemes {

using Lengths = std::span<const std::complex<double>>;

/// The extrema of the Chebyshev polynomial of this degree, scaled to run from 0 to -beta.
std::vector<double> chebyshev_points(std::size_t degree, double beta);

/// The largest product of |1 + a x| over any run of consecutive stages, at any of the points.
double amplification(Lengths lengths, std::span<const double> points);

/// The same on [-beta, 0], from eight samples for each stage.
double amplification_on_interval(Lengths lengths, double beta);

/// The indices of the lengths in an order that keeps the amplification on [-beta, 0] near L^2.
std::vector<std::size_t> stable_order(Lengths lengths, double beta);

}  // namespace frkc::detail::schemes
