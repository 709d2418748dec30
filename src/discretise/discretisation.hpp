// From a model's expressions to formulas on cells: the front of this folder. Walls are branches in
// those formulas, so no ghost cells are stored, and many stages can follow each other in a tile.
#pragma once

#include "discretise/stencils.hpp"

namespace frkc::detail::engine {

class Discretisation {
 public:
  using Purpose = FormulaPurpose;

  /// The equations must outlive it.
  Discretisation(Graph& graph, const model::Equations& equations,
                 Purpose purpose = Purpose::values);

  /// The value in each cell. A field's rate names that field, whose walls then close or set fluxes.
  [[nodiscard]] Value in_cell(const model::Expression& expression, int field = no_field) {
    return pointwise_.evaluate(expression, cell(field));
  }
  /// A pointwise expression in a neighbouring cell, which may be a ghost.
  [[nodiscard]] Value beside(const model::Expression& expression, const Offset& offset) {
    return walls_.beside(expression, offset);
  }
  /// Arithmetic on numbers and time, and on the values that `other` gives for any other node.
  [[nodiscard]] Value arithmetic(const model::Expression& expression,
                                 const std::function<Value(const model::Expression&)>& other);
  /// 1 inside the mask and 0 outside; none if there is no mask.
  [[nodiscard]] std::optional<Value> inside() const { return edges_.inside(); }
  [[nodiscard]] Value cell_volume() const { return metric_.volume(); }
  /// Whether this is an abs, min or max of time alone, whose corners no step crosses.
  [[nodiscard]] bool bends_at_stops(Value value) const { return pointwise_.bends_at_stops(value); }
  /// Whether this is the solution of a wall's condition.
  [[nodiscard]] bool is_root(Value value) const { return walls_.is_root(value); }

 private:
  Place& cell(int field);
  Value cell_leaf(const model::Node& node, int field);

  Graph& graph_;
  const model::Equations& equations_;
  std::map<int, Place> cells_;  ///< for each field's rate, and for no field
  Metric metric_;
  Pointwise pointwise_;
  Edges edges_;
  WallFaces walls_;
  Stencils stencils_;
};

}  // namespace frkc::detail::engine
