// A few functions of any real type, since the standard library lacks them for Quad.
#pragma once

#include <frkc/number.hpp>
#include <limits>
#include <type_traits>

// Applies a macro to each type of time, for explicit instantiation.
#ifdef FRKC_DISTINCT_QUAD
#define FRKC_FOR_EACH_REAL(apply) apply(double) apply(long double) apply(::frkc::Quad)
#else
#define FRKC_FOR_EACH_REAL(apply) apply(double) apply(long double)
#endif

namespace frkc::detail {

template <class Real>
constexpr Real epsilon_of() {
  if constexpr (std::is_same_v<Real, Quad> && !std::is_same_v<Quad, long double>) {
    return Real(0x1p-112);
  } else {
    return std::numeric_limits<Real>::epsilon();
  }
}

template <class Real>
constexpr Real magnitude(Real value) {
  return value < 0 ? -value : value;
}

template <class Real>
constexpr bool is_finite(Real value) {
  return __builtin_isfinite(value);
}

}  // namespace frkc::detail
