// The number types that a state may have.
#pragma once

#include <complex>
#include <type_traits>

namespace frkc {

/// Quadruple precision. Where the compiler has no __float128, as on ARM, long double serves.
#if defined(__SIZEOF_FLOAT128__) && __LDBL_MANT_DIG__ < 113
#define FRKC_DISTINCT_QUAD 1
__extension__ using Quad = __float128;
#else
using Quad = long double;
#endif

namespace detail {

template <class T>
struct ScalarType {
  using type = T;
};
template <class T>
struct ScalarType<std::complex<T>> {
  using type = T;
};

}  // namespace detail

/// T itself, or the type of its two parts if T is complex.
template <class T>
using ScalarOf = typename detail::ScalarType<T>::type;

/// The type of times for a state of T: its scalar type, but never narrower than double.
template <class T>
using RealOf = std::conditional_t<std::is_same_v<ScalarOf<T>, float>, double, ScalarOf<T>>;

template <class T>
concept StateValue = std::is_floating_point_v<ScalarOf<T>> || std::is_same_v<ScalarOf<T>, Quad>;

}  // namespace frkc
