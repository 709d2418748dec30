#include "discretise/walls.hpp"

#include <algorithm>

#include "discretise/flux.hpp"
#include "discretise/newton.hpp"
#include "ir/rewrite.hpp"

namespace frkc::detail::engine {

/// Corner ghosts are filled along x first, then y, then z.
Value WallFaces::beside(const Expression& expression, const Offset& offset) {
  if (const auto known = neighbours_.find({expression, offset}); known != neighbours_.end()) {
    return known->second;
  }
  int axis = 2;
  while (axis >= 0 && offset[axis] == 0) --axis;
  if (axis < 0) return shared(evaluate(expression, cell_), 2);
  Offset along = offset;
  along[axis] = 0;
  const Value open = shifted(beside(expression, along), axis, offset[axis]);
  const Value value = edges_.unless_wall(
      axis, offset[axis], open, [&](const Side& side) { return ghost(expression, side, along); });
  return neighbours_[{expression, offset}] = value;
}

Value WallFaces::ghost(const Expression& expression, const Side& side, const Offset& along) {
  const Value cell = beside(expression, along);
  const Value on_wall = on_face(expression, side, along);
  const bool level =
      on_wall.id == cell.id || (along == Offset{} && on_wall.id == evaluate(expression, cell_).id);
  return level ? cell : 2 * on_wall - cell;
}

Value WallFaces::laplacian_ghost(const Expression& operand, int field, const Side& side) {
  const Value cell = beside(operand, {});
  if (conditions_.closed(field, operand, side)) return cell;
  if (!conditions_.states_flux(field, side)) return ghost(operand, side, {});
  // It stands in a helper, and the field's own rate has it as div(D*grad(operand)).
  const Value factor =
      evaluate(equations_.fields[field].flux_divergence->operands[0]->operands[1], cell_);
  const Value gradient = select(equal(factor, metric_.number(0)), metric_.number(0),
                                stated_flux(field, side) / factor);
  return cell + side.sign * metric_.width(side.axis) * gradient;
}

Value WallFaces::on_face(const Expression& expression, const Side& side, const Offset& along) {
  Value value = evaluate(expression, face(side, along));
  if (along == Offset{} || expression->operands.empty()) return value;
  // The face of a ghost is itself beyond a wall, where a formula such as u^1.5 may have no value.
  Place corner{[&](const Expression& leaf) {
    return 0.5 * (evaluate(leaf, face(side, along)) + evaluate(leaf, face(side, {})));
  }};
  const Value extended = 2 * evaluate(expression, corner) - on_face(expression, side);
  for (int axis = 0; axis < 3; ++axis) {
    if (along[axis] == 0) continue;
    value = edges_.unless_wall(axis, along[axis], value,
                               [&](const Side& /*side*/) { return extended; });
  }
  return value;
}

Place& WallFaces::face(const Side& side, const Offset& along) {
  Place& place = faces_[{side, along}];
  if (!place.leaf) {
    place.leaf = [=, this](const Expression& leaf) { return face_leaf(leaf, side, along); };
  }
  return place;
}

Value WallFaces::face_leaf(const Expression& expression, const Side& side, const Offset& along) {
  if (const std::optional<int> atom = conditions_.atom_of(*expression))
    return atom_on_face(*atom, side, along);
  if (expression->kind != model::Kind::coordinate || expression->index != side.axis) {
    return along == Offset{} ? evaluate(expression, cell_) : beside(expression, along);
  }
  if (side.mask) return metric_.coordinate(side.axis, side.sign);
  return metric_.number(equations_.grid.axes[side.axis].end(side.sign));
}

Value WallFaces::atom_on_face(int atom, const Side& side, const Offset& along) {
  const std::tuple key{atom, side, along};
  if (atom_faces_.contains(key)) return atom_faces_.at(key);
  const std::vector<int> coupled = conditions_.coupled_with(atom, side);
  if (coupled.empty()) {
    const Value value =
        wall_rule(atom, side, beside(conditions_.node_of(atom), along), face(side, along));
    return atom_faces_[key] = value;
  }
  solve_face(coupled, side, along);
  return atom_faces_.at(key);
}

Value WallFaces::wall_rule(int atom, const Side& side, Value cell, Place& place) {
  const model::Wall& rule = conditions_.wall(atom, side);
  if (rule.type == model::Wall::Type::closed || rule.type == model::Wall::Type::flux) return cell;
  const Value data = evaluate(rule.data, place);
  if (rule.type == model::Wall::Type::value) return data;
  const Value half_cell = 0.5 * metric_.width(side.axis);
  const Value level = cell + half_cell * data;
  if (rule.type == model::Wall::Type::derivative) return level;
  return level / (1 + half_cell * evaluate(rule.robin, place));
}

void WallFaces::solve_face(const std::vector<int>& atoms, const Side& side, const Offset& along) {
  Place trial{[&](const Expression& leaf) {
    const auto found =
        std::find(atoms.begin(), atoms.end(), conditions_.atom_of(*leaf).value_or(-1));
    if (found == atoms.end()) return face_leaf(leaf, side, along);
    return unknown(metric_.graph(), static_cast<int>(found - atoms.begin()));
  }};
  std::vector<Value> cells;
  std::vector<Value> residuals;
  Value own;
  for (const int atom : atoms) {
    cells.push_back(beside(conditions_.node_of(atom), along));
    if (const Expression divergence = conditions_.flux_that_sets_face(atom, side)) {
      own = side.sign * provisional_flux(divergence, side, along, trial);
      residuals.push_back(own + evaluate(conditions_.wall(atom, side).data, trial));
    } else {
      own = evaluate(conditions_.node_of(atom), trial);
      residuals.push_back(own - wall_rule(atom, side, cells.back(), trial));
    }
  }
  const std::vector<Value> roots =
      atoms.size() == 1 && purpose_ != FormulaPurpose::complex_values
          ? std::vector{solve_in_bracket(residuals[0], own, cells[0], edges_.is_wall(side))}
          : solve(residuals, cells, edges_.is_wall(side));
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    roots_.insert(roots[i].id);
    const bool exposed =
        purpose_ == FormulaPurpose::bounds && !conditions_.flux_that_sets_face(atoms[i], side);
    atom_faces_[{atoms[i], side, along}] =
        exposed ? roots[i] - with_variables(residuals[i], roots) : roots[i];
  }
}

Value WallFaces::flux_through(const model::Node& divergence, int field, const Side& side) {
  if (conditions_.states_flux(field, side)) return stated_flux(field, side);
  Value sum = metric_.number(0);
  for (const Expression& flux : divergence.operands) {
    if (conditions_.closed(field, flux->operands[0], side)) continue;
    sum = sum + wall_flux(*flux, side, {}, face(side, {}), false);
  }
  return sum;
}

/// Where the stated flux depends on the field's own face value, it equals the flux that this value
/// draws from the cell. That is the safer of the two: the stated one may be steep, or jump.
Value WallFaces::stated_flux(int field, const Side& side) {
  const Expression& data = conditions_.wall(field, side).data;
  const Expression divergence = conditions_.flux_that_sets_face(field, side);
  if (divergence && purpose_ != FormulaPurpose::bounds &&
      conditions_.atoms_in({data}).contains(field)) {
    return provisional_flux(divergence, side, {}, face(side, {}));
  }
  return -side.sign * evaluate(data, face(side, {}));
}

Value WallFaces::provisional_flux(const Expression& divergence, const Side& side,
                                  const Offset& along, Place& place) {
  Value sum = metric_.number(0);
  for (const Expression& flux : divergence->operands) {
    sum = sum + wall_flux(*flux, side, along, place, true);
  }
  return sum;
}

Value WallFaces::wall_flux(const model::Node& flux, const Side& side, const Offset& along,
                           Place& place, bool provisional) {
  const int dimensions = equations_.grid.dimensions;
  const Expression& operand = flux.operands[0];
  const Value cell = beside(operand, along);
  const Value on_wall = evaluate(operand, place);
  if (is(flux, model::transport_kinds)) {
    const Value velocity = evaluate(coefficient(flux, side.axis, dimensions), place);
    if (flux.kind == model::Kind::central_flux) return velocity * on_wall;
    return side.sign > 0 ? upwind(flux, velocity, cell, on_wall)
                         : upwind(flux, velocity, on_wall, cell);
  }
  const bool level = on_wall.id == cell.id;
  Value sum = level ? metric_.number(0)
                    : wall_conductivity(flux, side, along, place) *
                          (2 * side.sign / metric_.width(side.axis) * (on_wall - cell));
  for (int other = 0; flux.kind == model::Kind::tensor_flux && other < dimensions; ++other) {
    if (other == side.axis) continue;
    const auto next = [&](int sign) {
      if (!provisional) return on_face(operand, side, one_step(other, sign));
      const Value centre = beside(operand, {});
      return edges_.unless_wall(other, sign, shifted(centre, other, sign),
                                [&](const Side& /*side*/) { return centre; });
    };
    const Value gradient = 1 / metric_.span(other) * (next(1) - next(-1));
    sum = sum + evaluate(flux.operands[1 + side.axis * dimensions + other], place) * gradient;
  }
  return sum;
}

/// The flux through a wall crosses half a cell, over which the fields that drive it may change its
/// coefficient by orders of magnitude. The face's alone would close a wall where it vanishes.
Value WallFaces::wall_conductivity(const model::Node& flux, const Side& side, const Offset& along,
                                   Place& place) {
  const auto conductivity = [&](Place& where) {
    const Value k = evaluate(coefficient(flux, side.axis, equations_.grid.dimensions), where);
    return flux.kind == model::Kind::harmonic_flux ? evaluate(flux.operands[2], where) * k : k;
  };
  std::set<int> driving;
  const model::Visitor note = [&](const Expression& e) {
    const std::optional<int> atom = conditions_.atom_of(*e);
    const bool array = e->kind == model::Kind::array;
    const bool follows_fields =
        holds(e, model::Kind::field) || (array && equations_.arrays[e->index].is_initial_state);
    if (!atom || !follows_fields || !driving.insert(*atom).second) return;
    if (array) model::visit({equations_.arrays[e->index].value}, note);
  };
  model::visit({flux.operands[0]}, note);
  Place inward{[&](const Expression& leaf) {
    const int atom = conditions_.atom_of(*leaf).value_or(-1);
    return driving.contains(atom) ? beside(conditions_.node_of(atom), along)
                                  : evaluate(leaf, place);
  }};
  const Value at_face = conductivity(place);
  const Value at_cell = conductivity(inward);
  return at_face.id == at_cell.id ? at_face : 0.5 * (at_face + at_cell);
}

}  // namespace frkc::detail::engine
