// From a model's expressions to formulas on cells. Walls are branches in those formulas, so there
// are no ghost cells to fill, and many stages can follow each other through a tile.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "ir/graph.hpp"
#include "model/equations.hpp"

namespace frkc::detail::engine {

class Discretisation {
 public:
  enum class Purpose : std::uint8_t {
    values,
    complex_values,  ///< which cannot keep a wall's root in a bracket
    bounds,          ///< which need a wall's law outside the loop that solves it too
  };

  /// The equations must outlive it.
  Discretisation(Graph& graph, const model::Equations& equations,
                 Purpose purpose = Purpose::values);

  /// The value in each cell. A field's rate names that field, whose walls then close or set fluxes.
  [[nodiscard]] Value in_cell(const model::Expression& expression, int field = no_field);
  /// A pointwise expression in a neighbouring cell, which may be a ghost.
  [[nodiscard]] Value beside(const model::Expression& expression, const Offset& offset);
  /// Arithmetic on numbers and time, and on the values that `other` gives for any other node.
  [[nodiscard]] Value arithmetic(const model::Expression& expression,
                                 const std::function<Value(const model::Expression&)>& other);
  /// 1 inside the mask and 0 outside; none if there is no mask.
  [[nodiscard]] std::optional<Value> inside() const { return inside_; }
  [[nodiscard]] Value cell_volume();
  /// Whether this is an abs, min or max of time alone, whose corners no step crosses.
  [[nodiscard]] bool bends_at_stops(Value value) const { return corners_.contains(value.id); }
  /// Whether this is the solution of a wall's condition.
  [[nodiscard]] bool is_root(Value value) const { return roots_.contains(value.id); }

  static constexpr int no_field = -1;

 private:
  using Expression = model::Expression;

  /// One face of a cell, taken as a wall of the grid or of the mask.
  struct Side {
    int axis = 0;
    int sign = 1;
    bool mask = false;
    // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the 0 of a defaulted comparison
    auto operator<=>(const Side&) const = default;
  };
  /// Where pointwise expressions are evaluated: `leaf` gives all but numbers, time and functions.
  struct Place {
    std::function<Value(const Expression&)> leaf;
    std::map<Expression, Value> known;
  };

  // discretisation.cpp
  [[nodiscard]] Value number(double value) const { return {&graph_, graph_.constant(value)}; }
  [[nodiscard]] double spacing(int axis) const { return grid_.axes[axis].spacing(); }
  [[nodiscard]] static Offset step(int axis, int sign);
  Value evaluate(const Expression& expression, Place& place);
  Value apply_function(const Expression& expression, Place& place);
  bool of_time_alone(const Expression& expression);
  Value cell_leaf(const Expression& expression, int field);
  Value coordinate(int axis, double within_cell = 0.5);

  // walls.cpp. An atom is a field, or an array: whatever has walls of its own.
  [[nodiscard]] std::optional<int> atom_of(const model::Node& node) const;
  [[nodiscard]] const model::Wall& wall(int atom, const Side& side) const;
  [[nodiscard]] std::set<int> atoms_in(std::vector<Expression> expressions) const;
  [[nodiscard]] std::set<int> needed_on_face(int atom, const Side& side) const;
  [[nodiscard]] std::set<int> needed_in_the_end(int atom, const Side& side) const;
  [[nodiscard]] Expression flux_that_sets_face(int atom, const Side& side) const;
  Value stated_flux(int field, const Side& side);
  Value provisional_flux(const Expression& divergence, const Side& side, const Offset& along,
                         Place& place);
  [[nodiscard]] bool closed(int field, const Expression& operand, const Side& side) const;
  Value is_wall(const Side& side);
  Value mask_face(const model::Node& node);
  /// `open`, or at_wall(side) where the face is a wall.
  Value unless_wall(int axis, int sign, Value open,
                    const std::function<Value(const Side&)>& at_wall);
  Value ghost(const Expression& expression, const Side& side, const Offset& along);
  Value on_face(const Expression& expression, const Side& side, const Offset& along = {});
  Place& face(const Side& side, const Offset& along);
  Value face_leaf(const Expression& expression, const Side& side, const Offset& along);
  Value atom_on_face(int atom, const Side& side, const Offset& along);
  Value wall_rule(int atom, const Side& side, Value cell, Place& place);
  void solve_face(const std::vector<int>& atoms, const Side& side, const Offset& along);

  // operators.cpp
  Value apply_operator(const model::Node& node, int field);
  Value central_difference(const Expression& operand, int axis, bool mirrored = false);
  Value laplacian_ghost(const Expression& operand, int field, const Side& side);
  Value laplacian(const Expression& operand, int field);
  Value divergence(const model::Node& node, int field);
  /// The net outflow per volume along one axis, from the fluxes towards higher coordinates.
  Value balance(int axis, Value low, Value high);
  Value radial_volume();

  // fluxes.cpp. A flux is its component along the axis.
  Value open_flux(const model::Node& flux, int axis, int sign, int field);
  /// A flux that is being solved for is `provisional`: it must not ask for other faces.
  Value wall_flux(const model::Node& flux, const Side& side, const Offset& along, Place& place,
                  bool provisional);
  Value wall_conductivity(const model::Node& flux, const Side& side, const Offset& along,
                          Place& place);
  Value between_cells(Value high_face, int axis, int sign);
  Value face_mean(Value cell, int axis);
  Value tensor_entry(const model::Node& flux, int row, int column, int field);
  Value cross_flux(const model::Node& flux, int axis, int field);

  Graph& graph_;
  const model::Equations& equations_;
  const model::Grid& grid_;
  Purpose purpose_;
  std::optional<Value> inside_;
  std::vector<Expression> atoms_;
  std::map<int, Place> cells_;  ///< for each field's rate, and for no field
  std::map<std::pair<Side, Offset>, Place> faces_;
  std::map<std::tuple<int, Side, Offset>, Value> atom_faces_;
  std::map<std::pair<Expression, Offset>, Value> neighbours_;
  std::map<Expression, bool> time_alone_;
  std::set<Id> corners_;
  std::set<Id> roots_;
};

}  // namespace frkc::detail::engine
