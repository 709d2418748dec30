// Finds the stage lengths of a factorized scheme, as the factors of its damped stability
// polynomial. stage_order.hpp then puts them in order.
#pragma once

#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "schemes/precise.hpp"

namespace frkc::detail::schemes {

struct Parameters {
  int order = 0;
  int segments = 0;
  double gamma = 0;
  double damping = 0;
};

/// d_0..d_N of equation (4).
struct Pattern {
  std::vector<double> values;
  std::vector<std::string> fractions;
  std::vector<std::string> decimals;
};

struct Factors {
  double beta = 0;
  std::vector<std::complex<double>> roots;
  std::vector<Precise> lengths;  ///< one for each root
};

Pattern pattern_of(const Parameters& parameters);

/// Nothing if no damping coefficients are found that keep the order.
std::optional<Factors> factorize(const Parameters& parameters);

}  // namespace frkc::detail::schemes
