// The operators as differences and finite volumes, of second order. `field` is the one whose rate
// holds the operator, and whose walls therefore close or set its fluxes.
#pragma once

#include "discretise/walls.hpp"

namespace frkc::detail::engine {

class Stencils {
 public:
  Stencils(int dimensions, const Metric& metric, const Edges& edges, WallFaces& walls)
      : dimensions_(dimensions), metric_(metric), edges_(edges), walls_(walls) {}

  /// The value in each cell of a node of model::operator_kinds.
  Value apply_operator(const model::Node& node, int field);

 private:
  using Expression = model::Expression;

  Value beside(const Expression& e, const Offset& offset) { return walls_.beside(e, offset); }
  Value central_difference(const Expression& operand, int axis);
  Value laplacian(const Expression& operand, int field);
  Value divergence(const model::Node& node, int field);
  /// Its component along the axis, on a face between two cells.
  Value open_flux(const model::Node& flux, int axis, int sign, int field);
  Value tensor_entry(const model::Node& flux, int row, int column, int field);
  Value cross_flux(const model::Node& flux, int axis, int field);

  int dimensions_;
  const Metric& metric_;
  const Edges& edges_;
  WallFaces& walls_;
};

}  // namespace frkc::detail::engine
