// Values on wall faces, and the ghosts beyond them: ghost = 2 face - cell for every kind of wall.
#include <algorithm>
#include <unordered_set>

#include "discretise/discretisation.hpp"
#include "discretise/newton.hpp"
#include "ir/rewrite.hpp"

namespace frkc::detail::engine {

using WallType = model::Wall::Type;

std::optional<int> Discretisation::atom_of(const model::Node& node) const {
  if (node.kind == model::Kind::field) return node.index;
  if (node.kind == model::Kind::array) return node.index + std::ssize(equations_.fields);
  return std::nullopt;
}

const model::Wall& Discretisation::wall(int atom, const Side& side) const {
  const int fields = static_cast<int>(equations_.fields.size());
  const model::Boundary& boundary =
      atom < fields ? equations_.fields[atom].boundary : equations_.arrays[atom - fields].boundary;
  return side.mask ? boundary.mask : boundary.sides[side.axis][side.sign > 0];
}

std::set<int> Discretisation::atoms_in(std::vector<Expression> expressions) const {
  std::set<int> atoms;
  std::unordered_set<const model::Node*> seen;
  while (!expressions.empty()) {
    const Expression next = std::move(expressions.back());
    expressions.pop_back();
    if (!next || !seen.insert(next.get()).second) continue;
    if (const std::optional<int> atom = atom_of(*next)) atoms.insert(*atom);
    expressions.insert(expressions.end(), next->operands.begin(), next->operands.end());
  }
  return atoms;
}

/// The divergence whose stated flux fixes the field's face value, or null. It must drive that
/// field's own gradient.
model::Expression Discretisation::flux_that_sets_face(int atom, const Side& side) const {
  if (wall(atom, side).type != WallType::flux) return nullptr;
  const Expression& divergence = equations_.fields[atom].flux_divergence;
  const auto drives = [&](const Expression& flux) {
    return flux->kind <= model::Kind::tensor_flux && atoms_in({flux->operands[0]}).contains(atom);
  };
  return divergence && std::ranges::any_of(divergence->operands, drives) ? divergence : nullptr;
}

std::set<int> Discretisation::needed_on_face(int atom, const Side& side) const {
  const model::Wall& rule = wall(atom, side);
  const Expression divergence = flux_that_sets_face(atom, side);
  if (rule.type == WallType::flux && !divergence) return {};
  return atoms_in({rule.data, rule.robin, divergence});
}

Value Discretisation::provisional_flux(const Expression& divergence, const Side& side,
                                       const Offset& along, Place& place) {
  Value sum = number(0);
  for (const Expression& flux : divergence->operands) {
    sum = sum + wall_flux(*flux, side, along, place, true);
  }
  return sum;
}

/// Where the stated flux depends on the field's own face value, it equals the flux that this value
/// draws from the cell. That is the safer of the two: the stated one may be steep, or jump.
Value Discretisation::stated_flux(int field, const Side& side) {
  const Expression& data = wall(field, side).data;
  const Expression divergence = flux_that_sets_face(field, side);
  if (divergence && purpose_ != Purpose::bounds && atoms_in({data}).contains(field)) {
    return provisional_flux(divergence, side, {}, face(side, {}));
  }
  return -side.sign * evaluate(data, face(side, {}));
}

std::set<int> Discretisation::needed_in_the_end(int atom, const Side& side) const {
  std::set<int> needed;
  for (std::vector<int> pending{atom}; !pending.empty();) {
    const std::set<int> direct = needed_on_face(pending.back(), side);
    pending.pop_back();
    for (const int other : direct) {
      if (needed.insert(other).second) pending.push_back(other);
    }
  }
  return needed;
}

/// Outside a rate, a flux is closed where all the fields that it moves are.
bool Discretisation::closed(int field, const Expression& operand, const Side& side) const {
  const auto is_closed = [&](int atom) { return wall(atom, side).type == WallType::closed; };
  if (field != no_field) return is_closed(field);
  std::set<int> atoms = atoms_in({operand});
  std::erase_if(atoms, [this](int atom) { return atom >= std::ssize(equations_.fields); });
  return !atoms.empty() && std::all_of(atoms.begin(), atoms.end(), is_closed);
}

Value Discretisation::is_wall(const Side& side) {
  const auto edge = [&](Value condition, sweep::Walls walls) {
    return condition.with(graph_.edge(condition.id, walls, 1U << side.axis));
  };
  if (side.mask) {
    const auto inside_at = [this](const Offset& offset) {
      return inside_->with(graph_.at(inside_->id, offset));
    };
    return edge(less(inside_at(step(side.axis, side.sign)), inside_at({})), sweep::Walls::mask);
  }
  const Value cell{&graph_, graph_.leaf(Op::cell_number, side.axis)};
  const double last = side.sign < 0 ? 0 : double(grid_.axes[side.axis].cells - 1);
  return edge(equal(cell, number(last)),
              side.axis == 0 ? sweep::Walls::along_x : sweep::Walls::any);
}

Value Discretisation::mask_face(const model::Node& node) {
  if (!inside_) return number(0);
  const auto is_face = [&](int axis, int sign) {
    return unless_wall(axis, sign, number(0),
                       [&](const Side& side) { return number(side.mask ? 1 : 0); });
  };
  const int axis = node.index;
  const int sign = node.number < 0 ? -1 : 1;
  if (static_cast<model::MaskFaces>(node.key) == model::MaskFaces::all) return is_face(axis, sign);
  Value joins_corners = number(0);
  for (int other = 0; other < grid_.dimensions; ++other) {
    if (other == axis) continue;
    for (const int towards : {-1, 1}) {
      Offset diagonal = step(axis, sign);
      diagonal[other] = -towards;
      const Value inner_corner =
          unless_wall(other, -towards, inside_->with(graph_.at(inside_->id, diagonal)),
                      [&](const Side& /*side*/) { return number(0); });
      joins_corners = joins_corners + is_face(other, towards) * inner_corner;
    }
  }
  return is_face(axis, sign) * less(number(0), joins_corners);
}

Value Discretisation::unless_wall(int axis, int sign, Value open,
                                  const std::function<Value(const Side&)>& at_wall) {
  for (const bool mask : {true, false}) {
    const Side side{axis, sign, mask};
    if (mask ? !inside_ : grid_.axes[axis].periodic) continue;
    open = select(is_wall(side), at_wall(side), open);
  }
  return open;
}

/// Corner ghosts are filled along x first, then y, then z.
Value Discretisation::beside(const Expression& expression, const Offset& offset) {
  if (const auto known = neighbours_.find({expression, offset}); known != neighbours_.end()) {
    return known->second;
  }
  int axis = 2;
  while (axis >= 0 && offset[axis] == 0) --axis;
  if (axis < 0) return shared(in_cell(expression), 2);
  Offset along = offset;
  along[axis] = 0;
  const Value open = shifted(beside(expression, along), axis, offset[axis]);
  const Value value = unless_wall(axis, offset[axis], open,
                                  [&](const Side& side) { return ghost(expression, side, along); });
  return neighbours_[{expression, offset}] = value;
}

Value Discretisation::ghost(const Expression& expression, const Side& side, const Offset& along) {
  const Value cell = beside(expression, along);
  const Value on_wall = on_face(expression, side, along);
  const bool level =
      on_wall.id == cell.id || (along == Offset{} && on_wall.id == in_cell(expression).id);
  return level ? cell : 2 * on_wall - cell;
}

Value Discretisation::on_face(const Expression& expression, const Side& side, const Offset& along) {
  Value value = evaluate(expression, face(side, along));
  if (along == Offset{} || expression->operands.empty()) return value;
  // The face of a ghost is itself beyond a wall, where a formula such as u^1.5 may have no value.
  Place corner{[&](const Expression& leaf) {
    return 0.5 * (evaluate(leaf, face(side, along)) + evaluate(leaf, face(side, {})));
  }};
  const Value extended = 2 * evaluate(expression, corner) - on_face(expression, side);
  for (int axis = 0; axis < 3; ++axis) {
    if (along[axis] == 0) continue;
    value = unless_wall(axis, along[axis], value, [&](const Side& /*side*/) { return extended; });
  }
  return value;
}

Discretisation::Place& Discretisation::face(const Side& side, const Offset& along) {
  Place& place = faces_[{side, along}];
  if (!place.leaf) {
    place.leaf = [=, this](const Expression& leaf) { return face_leaf(leaf, side, along); };
  }
  return place;
}

Value Discretisation::face_leaf(const Expression& expression, const Side& side,
                                const Offset& along) {
  if (const std::optional<int> atom = atom_of(*expression)) return atom_on_face(*atom, side, along);
  if (expression->kind != model::Kind::coordinate || expression->index != side.axis) {
    return along == Offset{} ? in_cell(expression) : beside(expression, along);
  }
  if (side.mask) return coordinate(side.axis, side.sign < 0 ? 0 : 1);
  return number(side.sign < 0 ? grid_.axes[side.axis].from : grid_.axes[side.axis].to);
}

Value Discretisation::atom_on_face(int atom, const Side& side, const Offset& along) {
  const std::tuple key{atom, side, along};
  if (atom_faces_.contains(key)) return atom_faces_.at(key);
  std::vector<int> coupled;
  for (const int other : needed_in_the_end(atom, side)) {
    if (needed_in_the_end(other, side).contains(atom)) coupled.push_back(other);
  }
  if (coupled.empty()) {
    const Value value = wall_rule(atom, side, beside(atoms_[atom], along), face(side, along));
    return atom_faces_[key] = value;
  }
  solve_face(coupled, side, along);
  return atom_faces_.at(key);
}

Value Discretisation::wall_rule(int atom, const Side& side, Value cell, Place& place) {
  const model::Wall& rule = wall(atom, side);
  if (rule.type == WallType::closed || rule.type == WallType::flux) return cell;
  const Value data = evaluate(rule.data, place);
  if (rule.type == WallType::value) return data;
  const double half_cell = spacing(side.axis) / 2;
  const Value level = cell + half_cell * data;
  if (rule.type == WallType::derivative) return level;
  return level / (1 + half_cell * evaluate(rule.robin, place));
}

void Discretisation::solve_face(const std::vector<int>& atoms, const Side& side,
                                const Offset& along) {
  Place trial{[&](const Expression& leaf) {
    const auto found = std::find(atoms.begin(), atoms.end(), atom_of(*leaf).value_or(-1));
    if (found == atoms.end()) return face_leaf(leaf, side, along);
    return unknown(graph_, static_cast<int>(found - atoms.begin()));
  }};
  std::vector<Value> cells;
  std::vector<Value> residuals;
  Value own;
  for (const int atom : atoms) {
    cells.push_back(beside(atoms_[atom], along));
    if (const Expression divergence = flux_that_sets_face(atom, side)) {
      own = side.sign * provisional_flux(divergence, side, along, trial);
      residuals.push_back(own + evaluate(wall(atom, side).data, trial));
    } else {
      own = evaluate(atoms_[atom], trial);
      residuals.push_back(own - wall_rule(atom, side, cells.back(), trial));
    }
  }
  const std::vector<Value> roots =
      atoms.size() == 1 && purpose_ != Purpose::complex_values
          ? std::vector{solve_in_bracket(residuals[0], own, cells[0], is_wall(side))}
          : solve(residuals, cells, is_wall(side));
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    roots_.insert(roots[i].id);
    const bool exposed = purpose_ == Purpose::bounds && !flux_that_sets_face(atoms[i], side);
    atom_faces_[{atoms[i], side, along}] =
        exposed ? roots[i] - with_variables(residuals[i], roots) : roots[i];
  }
}

}  // namespace frkc::detail::engine
