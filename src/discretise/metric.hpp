// The grid's metric as formulas of a cell's number. No other part of the discretisation knows how
// wide a cell is. A sign of -1 or 1 names a cell's lower or upper side along an axis.
#pragma once

#include <functional>

#include "grid/grid.hpp"
#include "ir/graph.hpp"

namespace frkc::detail::engine {

class Metric {
 public:
  Metric(Graph& graph, const Grid& grid) : graph_(graph), grid_(grid) {}

  [[nodiscard]] Graph& graph() const { return graph_; }
  [[nodiscard]] Value number(double value) const { return {&graph_, graph_.constant(value)}; }
  [[nodiscard]] Value cell_number(int axis) const;
  /// Of the cell's centre if the sign is 0, else of a face.
  [[nodiscard]] Value coordinate(int axis, int sign = 0) const;
  [[nodiscard]] Value width(int axis) const { return number(spacing(axis)); }
  /// From the cell's centre to its neighbour's. A ghost is as wide as the cell that it mirrors.
  [[nodiscard]] Value distance(int axis, int /*sign*/) const { return width(axis); }
  /// From the centre of one neighbour to that of the other.
  [[nodiscard]] Value span(int axis) const { return distance(axis, -1) + distance(axis, 1); }
  [[nodiscard]] Value volume() const;

  /// The net outflow per volume along one axis, from the fluxes towards higher coordinates.
  [[nodiscard]] Value balance(int axis, Value low, Value high) const;
  [[nodiscard]] Value second_difference(int axis, Value low, Value cell, Value high) const;
  /// `neighbour` takes an axis and a sign.
  [[nodiscard]] Value laplacian(Value cell, const std::function<Value(int, int)>& neighbour) const;

 private:
  [[nodiscard]] double spacing(int axis) const { return grid_.axes[axis].spacing(); }

  Graph& graph_;
  const Grid& grid_;
};

}  // namespace frkc::detail::engine
