// The number types in which the coefficients are worked out.
#pragma once

#include <boost/multiprecision/cpp_complex.hpp>
#include <boost/multiprecision/cpp_int.hpp>

#include "schemes/precise.hpp"

namespace frkc::detail::schemes {

namespace mp = boost::multiprecision;

using Fraction = mp::number<mp::cpp_rational_backend, mp::et_off>;
/// 57 digits: high orders and long schemes lose up to 20, and quadruple precision needs 34.
using Wide = mp::number<mp::cpp_bin_float<192, mp::digit_base_2>, mp::et_off>;
using WideComplex = mp::number<mp::complex_adaptor<Wide::backend_type>, mp::et_off>;

inline std::complex<double> to_double(const WideComplex& z) {
  return {z.real().convert_to<double>(), z.imag().convert_to<double>()};
}

inline Precise to_precise(WideComplex z) {
  Precise parts;
  for (std::complex<double>& part : parts) {
    part = to_double(z);
    z -= WideComplex(part.real(), part.imag());
  }
  return parts;
}

}  // namespace frkc::detail::schemes
