// What the fluxes between cells and those through walls have in common.
#pragma once

#include "ir/graph.hpp"
#include "model/tree.hpp"

namespace frkc::detail::engine {

/// What multiplies the gradient along the axis, or the transported value.
inline const model::Expression& coefficient(const model::Node& flux, int axis, int dimensions) {
  if (flux.kind == model::Kind::tensor_flux) return flux.operands[1 + axis * dimensions + axis];
  return flux.operands[is(flux, model::transport_kinds) ? 1 + axis : 1];
}

inline Value upwind(const model::Node& flux, Value velocity, Value low, Value high) {
  const Value zero = velocity.number(0);
  return velocity *
         select(flux.number > 0 ? less(zero, velocity) : less(velocity, zero), low, high);
}

}  // namespace frkc::detail::engine
