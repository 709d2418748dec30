#include "model/meaning/builtins.hpp"

#include <array>
#include <utility>

namespace frkc::detail::model {
namespace {

constexpr Builtin pointwise(std::string_view name, Function function) {
  return {.name = name, .arguments = arity(function), .function = function};
}

constexpr Builtin along(std::string_view name, Kind kind, int axis) {
  return {.name = name, .kind = kind, .index = axis};
}

constexpr auto all_builtins = std::to_array<Builtin>({
    pointwise("sin", Function::sin),
    pointwise("cos", Function::cos),
    pointwise("tan", Function::tan),
    pointwise("asin", Function::asin),
    pointwise("acos", Function::acos),
    pointwise("atan", Function::atan),
    pointwise("atan2", Function::atan2),
    pointwise("sinh", Function::sinh),
    pointwise("cosh", Function::cosh),
    pointwise("tanh", Function::tanh),
    pointwise("exp", Function::exp),
    pointwise("log", Function::log),
    pointwise("log10", Function::log10),
    pointwise("sqrt", Function::sqrt),
    pointwise("abs", Function::abs),
    pointwise("sign", Function::sign),
    pointwise("min", Function::min),
    pointwise("max", Function::max),
    pointwise("erf", Function::erf),
    pointwise("floor", Function::floor),
    pointwise("mod", Function::mod),
    pointwise("if", Function::select),
    {"random", Kind::uniform, 0},
    {"normal", Kind::normal, 0},
    {"rate", Kind::field_rate},
    {"laplace", Kind::laplace},
    along("d_dx", Kind::first_derivative, 0),
    along("d_dy", Kind::first_derivative, 1),
    along("d_dz", Kind::first_derivative, 2),
    along("d2_dx2", Kind::second_derivative, 0),
    along("d2_dy2", Kind::second_derivative, 1),
    along("d2_dz2", Kind::second_derivative, 2),
    along("d2_dxdy", Kind::mixed_derivative, 2),
    along("d2_dxdz", Kind::mixed_derivative, 1),
    along("d2_dydz", Kind::mixed_derivative, 0),
    {"dot", Kind::gradient_product, 2},
    {"div", Kind::divergence},
    {"grad", Kind::diffusive_flux},
    {"harmonic", Kind::harmonic_flux},
    {"upwind", Kind::upwind_flux},
    {"integral", Kind::integral},
    {"mean", Kind::mean},
    {"maximum", Kind::maximum},
    {"minimum", Kind::minimum},
    {"at", Kind::at},
});

constexpr auto foreign_names = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"ln", "log"},          {"pow", "a^b"},      {"fabs", "abs"},          {"arcsin", "asin"},
    {"arccos", "acos"},     {"arctan", "atan"},  {"arctan2", "atan2"},     {"ceil", "-floor(-a)"},
    {"erfc", "1 - erf(a)"}, {"where", "if"},     {"heaviside", "(a > 0)"}, {"Heaviside", "(a > 0)"},
    {"rand", "random"},     {"randn", "normal"}, {"laplacian", "laplace"}, {"del2", "laplace"},
    {"sum", "integral"},    {"average", "mean"}, {"d2_dydx", "d2_dxdy"},   {"d2_dzdx", "d2_dxdz"},
    {"d2_dzdy", "d2_dydz"},
});

}  // namespace

std::span<const Builtin> builtins() { return all_builtins; }

std::string_view builtin_name(const Node& node) {
  const bool by_axis = node.kind >= Kind::first_derivative && node.kind <= Kind::mixed_derivative;
  for (const Builtin& builtin : all_builtins) {
    if (builtin.kind == node.kind && builtin.function == node.function &&
        (!by_axis || builtin.index == node.index)) {
      return builtin.name;
    }
  }
  return {};
}

std::string_view builtin_for(std::string_view foreign_name) {
  for (const auto& [foreign, ours] : foreign_names) {
    if (foreign == foreign_name) return ours;
  }
  return {};
}

}  // namespace frkc::detail::model
