#include "arithmetic/function.hpp"

#include <cmath>

namespace frkc::detail {

double apply(Function function, double a, double b, double c) {
  const auto truth = [](bool holds) { return holds ? 1.0 : 0.0; };
  switch (function) {
    case Function::negate: return -a;
    case Function::logical_not: return truth(a == 0);
    case Function::sin: return std::sin(a);
    case Function::cos: return std::cos(a);
    case Function::tan: return std::tan(a);
    case Function::asin: return std::asin(a);
    case Function::acos: return std::acos(a);
    case Function::atan: return std::atan(a);
    case Function::sinh: return std::sinh(a);
    case Function::cosh: return std::cosh(a);
    case Function::tanh: return std::tanh(a);
    case Function::exp: return std::exp(a);
    case Function::log: return std::log(a);
    case Function::log10: return std::log10(a);
    case Function::sqrt: return std::sqrt(a);
    case Function::abs: return std::abs(a);
    case Function::sign: return std::isnan(a) ? a : truth(a > 0) - truth(a < 0);
    case Function::erf: return std::erf(a);
    case Function::floor: return std::floor(a);
    case Function::add: return a + b;
    case Function::subtract: return a - b;
    case Function::multiply: return a * b;
    case Function::divide: return a / b;
    case Function::power: return std::pow(a, b);
    case Function::atan2: return std::atan2(a, b);
    case Function::min: return a < b || std::isnan(a) ? a : b;
    case Function::max: return a > b || std::isnan(a) ? a : b;
    case Function::mod: return a - b * std::floor(a / b);
    case Function::less: return truth(a < b);
    case Function::less_equal: return truth(a <= b);
    case Function::equal: return truth(a == b);
    case Function::not_equal: return truth(a != b);
    case Function::logical_and: return truth(a != 0 && b != 0);
    case Function::logical_or: return truth(a != 0 || b != 0);
    case Function::select: return a != 0 ? b : c;
  }
  return std::nan("");
}

}  // namespace frkc::detail
