#pragma once

#include <vector>

#include "ir/graph.hpp"

namespace frkc::detail::engine {

struct Complex {
  Value re;
  Value im;
};

[[nodiscard]] Complex operator+(const Complex& a, const Complex& b);
[[nodiscard]] Complex operator*(const Complex& a, const Complex& b);

/// The formulas at a complex state and time, in real arithmetic. Component i of the state has its
/// imaginary part in component fields + i. A branch is chosen by the real parts.
[[nodiscard]] std::vector<Complex> continued(const std::vector<Value>& formulas, int fields);

}  // namespace frkc::detail::engine
