#pragma once

#include <cstdint>

namespace frkc::detail {

/// The pointwise operations of the language.
enum class Function : std::uint8_t {
  // clang-format off
  negate, logical_not,
  sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, exp, log, log10, sqrt, abs, sign, erf, floor,
  add, subtract, multiply, divide, power, atan2, min, max, mod,
  less, less_equal, equal, not_equal, logical_and, logical_or,
  select,
  // clang-format on
};

[[nodiscard]] constexpr int arity(Function function) {
  if (function < Function::add) return 1;
  return function == Function::select ? 3 : 2;
}

/// Comparisons and logic give 1 or 0; min, max and sign pass a NaN on; mod(a, b) is
/// a - b * floor(a / b).
[[nodiscard]] double apply(Function function, double a, double b = 0, double c = 0);

}  // namespace frkc::detail
