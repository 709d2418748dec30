// Carries a coefficient out of multiprecision code, to be rounded to any number type.
#pragma once

#include <array>
#include <complex>

namespace frkc::detail::schemes {

/// A number of 48 digits as a sum of doubles, each the rounding error of those before it.
using Precise = std::array<std::complex<double>, 3>;

template <class Real>
std::complex<Real> rounded(const Precise& number) {
  std::complex<Real> sum;
  for (const std::complex<double> part : number) {
    sum += std::complex<Real>(Real(part.real()), Real(part.imag()));
  }
  return sum;
}

}  // namespace frkc::detail::schemes
