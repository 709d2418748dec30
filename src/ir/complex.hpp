// Formulas continued to complex values, for the stages of the factorized methods.
#pragma once

#include <vector>

#include "ir/value.hpp"

namespace frkc::detail::ir {

struct Complex {
  Value re;
  Value im;
};

[[nodiscard]] Complex operator+(const Complex& a, const Complex& b);
[[nodiscard]] Complex operator*(const Complex& a, const Complex& b);

/// The formulas at a complex state and time, in real arithmetic. Component i of the state has its
/// imaginary part in component fields + i. A branch is chosen by the real parts.
[[nodiscard]] std::vector<Complex> continued(const std::vector<Value>& formulas, int fields);

}  // namespace frkc::detail::ir
