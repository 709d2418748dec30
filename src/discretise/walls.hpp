// Values and fluxes on wall faces, and the ghost cells beyond them: ghost = 2 face - cell for every
// kind of wall. `along` is the offset, parallel to the wall, of the cell whose face is meant.
#pragma once

#include <tuple>

#include "discretise/conditions.hpp"
#include "discretise/pointwise.hpp"

namespace frkc::detail::engine {

/// What the formulas are for, which decides how a wall's condition is solved.
enum class FormulaPurpose : std::uint8_t {
  values,
  complex_values,  ///< which cannot keep a wall's root in a bracket
  bounds,          ///< which need a wall's law outside the loop that solves it too
};

class WallFaces {
 public:
  using Expression = model::Expression;

  /// `cell` evaluates expressions at the centres of cells.
  WallFaces(const model::Equations& equations, FormulaPurpose purpose, const Metric& metric,
            const Edges& edges, Pointwise& pointwise, Place& cell)
      : equations_(equations),
        purpose_(purpose),
        metric_(metric),
        edges_(edges),
        pointwise_(pointwise),
        cell_(cell),
        conditions_(equations) {}

  /// A pointwise expression in a neighbouring cell, which may be a ghost.
  Value beside(const Expression& expression, const Offset& offset);
  /// The ghost that a Laplacian in the field's rate reads.
  Value laplacian_ghost(const Expression& operand, int field, const Side& side);
  /// The sum of a divergence's fluxes through a wall, towards higher coordinates.
  Value flux_through(const model::Node& divergence, int field, const Side& side);
  [[nodiscard]] const WallConditions& conditions() const { return conditions_; }
  [[nodiscard]] bool is_root(Value value) const { return roots_.contains(value.id); }

 private:
  Value evaluate(const Expression& e, Place& place) { return pointwise_.evaluate(e, place); }
  Value ghost(const Expression& expression, const Side& side, const Offset& along);
  Value on_face(const Expression& expression, const Side& side, const Offset& along = {});
  Place& face(const Side& side, const Offset& along);
  Value face_leaf(const Expression& expression, const Side& side, const Offset& along);
  Value atom_on_face(int atom, const Side& side, const Offset& along);
  Value wall_rule(int atom, const Side& side, Value cell, Place& place);
  void solve_face(const std::vector<int>& atoms, const Side& side, const Offset& along);

  Value stated_flux(int field, const Side& side);
  Value provisional_flux(const Expression& divergence, const Side& side, const Offset& along,
                         Place& place);
  /// A flux that is being solved for is `provisional`: it must not ask for other faces.
  Value wall_flux(const model::Node& flux, const Side& side, const Offset& along, Place& place,
                  bool provisional);
  Value wall_conductivity(const model::Node& flux, const Side& side, const Offset& along,
                          Place& place);

  const model::Equations& equations_;
  FormulaPurpose purpose_;
  const Metric& metric_;
  const Edges& edges_;
  Pointwise& pointwise_;
  Place& cell_;
  WallConditions conditions_;
  std::map<std::pair<Side, Offset>, Place> faces_;
  std::map<std::tuple<int, Side, Offset>, Value> atom_faces_;
  std::map<std::pair<Expression, Offset>, Value> neighbours_;
  std::set<Id> roots_;
};

}  // namespace frkc::detail::engine
