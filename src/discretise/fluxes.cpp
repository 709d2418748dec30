// The terms inside div, on faces between two cells and on walls.
#include "discretise/discretisation.hpp"
#include "ir/rewrite.hpp"
#include "model/tree.hpp"

namespace frkc::detail::engine {
namespace {

/// A face's coefficient is needed twice. Above this cost it is computed once, and stored.
constexpr int cheap_on_face = 6;

/// What multiplies the gradient along the axis, or the transported value.
const model::Expression& coefficient(const model::Node& flux, int axis, int dimensions) {
  switch (flux.kind) {
    case model::Kind::tensor_flux: return flux.operands[1 + axis * dimensions + axis];
    case model::Kind::central_flux:
    case model::Kind::upwind_flux: return flux.operands[1 + axis];
    default: return flux.operands[1];
  }
}

Value upwind(const model::Node& flux, Value velocity, Value low, Value high) {
  const Value zero = velocity.number(0);
  return velocity *
         select(flux.number > 0 ? less(zero, velocity) : less(velocity, zero), low, high);
}

}  // namespace

/// A cell's low face is the high face of the cell before it.
Value Discretisation::between_cells(Value high_face, int axis, int sign) {
  const Value stored = shared(high_face, cheap_on_face);
  return sign > 0 ? stored : shifted(stored, axis, -1);
}

Value Discretisation::face_mean(Value cell, int axis) {
  const Value next = shifted(cell, axis, 1);
  return next.id == cell.id ? cell : 0.5 * (cell + next);
}

/// A closed wall across a third axis w forces a gradient along w, which the level ghost there
/// lacks. Half of it belongs in the cell's central difference, and the entry takes that in instead.
Value Discretisation::tensor_entry(const model::Node& flux, int row, int column, int field) {
  const auto entry = [&](int i, int j) {
    return beside(flux.operands[1 + i * grid_.dimensions + j], {});
  };
  Value sum = entry(row, column);
  for (int w = 0; w < grid_.dimensions; ++w) {
    if (w == row || w == column) continue;
    const Value zero = number(0);
    const Value forced = select(equal(entry(w, w), zero), zero,
                                0.5 * entry(row, w) * entry(w, column) / entry(w, w));
    for (const int sign : {-1, 1}) {
      sum = unless_wall(w, sign, sum, [&](const Side& side) {
        return closed(field, flux.operands[0], side) ? sum - forced : sum;
      });
    }
  }
  return sum;
}

/// The off-diagonal part of a tensor's flux, at a cell's centre. With its mean on faces, and
/// closed walls, the operator is symmetric and never makes a mode grow.
Value Discretisation::cross_flux(const model::Node& flux, int axis, int field) {
  Value sum = number(0);
  for (int other = 0; other < grid_.dimensions; ++other) {
    if (other == axis) continue;
    sum =
        sum + tensor_entry(flux, axis, other, field) * central_difference(flux.operands[0], other);
  }
  return shared(sum, cheap_on_face);
}

Value Discretisation::open_flux(const model::Node& flux, int axis, int sign, int field) {
  const Value cell = beside(flux.operands[0], {});
  const Value low = sign > 0 ? cell : shifted(cell, axis, -1);
  const Value high = sign > 0 ? shifted(cell, axis, 1) : cell;
  const Value gradient = 1 / spacing(axis) * (high - low);
  const Expression& factor = coefficient(flux, axis, grid_.dimensions);

  if (flux.kind == model::Kind::harmonic_flux) {
    const Value here = beside(factor, {});
    const Value next = shifted(here, axis, 1);
    const Value product = here * next;
    const Value mean = select(equal(product, number(0)), number(0), 2 * product / (here + next));
    return between_cells(face_mean(beside(flux.operands[2], {}), axis) * mean, axis, sign) *
           gradient;
  }
  const bool tensor = flux.kind == model::Kind::tensor_flux;
  const Value in_cells = tensor ? tensor_entry(flux, axis, axis, field) : beside(factor, {});
  const Value mean = between_cells(face_mean(in_cells, axis), axis, sign);
  if (flux.kind == model::Kind::upwind_flux) return upwind(flux, mean, low, high);
  if (flux.kind == model::Kind::central_flux) return mean * (0.5 * (low + high));
  if (flux.kind == model::Kind::diffusive_flux) return mean * gradient;
  const Value cross = cross_flux(flux, axis, field);
  return mean * gradient + 0.5 * (cross + shifted(cross, axis, sign));
}

/// The flux through a wall crosses half a cell, over which the fields that drive it may change its
/// coefficient by orders of magnitude. The face's alone would close a wall where it vanishes.
Value Discretisation::wall_conductivity(const model::Node& flux, const Side& side,
                                        const Offset& along, Place& place) {
  const auto conductivity = [&](Place& where) {
    const Value k = evaluate(coefficient(flux, side.axis, grid_.dimensions), where);
    return flux.kind == model::Kind::harmonic_flux ? evaluate(flux.operands[2], where) * k : k;
  };
  std::set<int> driving;
  const model::Visitor note = [&](const Expression& e) {
    const std::optional<int> atom = atom_of(*e);
    const bool array = e->kind == model::Kind::array;
    const bool follows_fields =
        holds(e, model::Kind::field) || (array && equations_.arrays[e->index].is_initial_state);
    if (!atom || !follows_fields || !driving.insert(*atom).second) return;
    if (array) model::visit({equations_.arrays[e->index].value}, note);
  };
  model::visit({flux.operands[0]}, note);
  Place inward{[&](const Expression& leaf) {
    const int atom = atom_of(*leaf).value_or(-1);
    return driving.contains(atom) ? beside(atoms_[atom], along) : evaluate(leaf, place);
  }};
  const Value at_face = conductivity(place);
  const Value at_cell = conductivity(inward);
  return at_face.id == at_cell.id ? at_face : 0.5 * (at_face + at_cell);
}

Value Discretisation::wall_flux(const model::Node& flux, const Side& side, const Offset& along,
                                Place& place, bool provisional) {
  const Expression& operand = flux.operands[0];
  const Value cell = beside(operand, along);
  const Value on_wall = evaluate(operand, place);
  if (flux.kind == model::Kind::central_flux || flux.kind == model::Kind::upwind_flux) {
    const Value velocity = evaluate(coefficient(flux, side.axis, grid_.dimensions), place);
    if (flux.kind == model::Kind::central_flux) return velocity * on_wall;
    return side.sign > 0 ? upwind(flux, velocity, cell, on_wall)
                         : upwind(flux, velocity, on_wall, cell);
  }
  const bool level = on_wall.id == cell.id;
  Value sum = level ? number(0)
                    : wall_conductivity(flux, side, along, place) *
                          (2 * side.sign / spacing(side.axis) * (on_wall - cell));
  for (int other = 0; flux.kind == model::Kind::tensor_flux && other < grid_.dimensions; ++other) {
    if (other == side.axis) continue;
    const Value gradient = provisional ? central_difference(operand, other, true)
                                       : 0.5 / spacing(other) *
                                             (on_face(operand, side, step(other, 1)) -
                                              on_face(operand, side, step(other, -1)));
    sum = sum + evaluate(flux.operands[1 + side.axis * grid_.dimensions + other], place) * gradient;
  }
  return sum;
}

}  // namespace frkc::detail::engine
