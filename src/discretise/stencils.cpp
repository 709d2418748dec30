#include "discretise/stencils.hpp"

#include <stdexcept>

#include "discretise/flux.hpp"
#include "ir/rewrite.hpp"

namespace frkc::detail::discretise {
namespace {

/// A face's coefficient is needed twice. Above this cost it is computed once, and stored.
constexpr int cheap_on_face = 6;

/// A cell's low face is the high face of the cell before it.
Value between_cells(Value high_face, int axis, int sign) {
  const Value stored = shared(high_face, cheap_on_face);
  return sign > 0 ? stored : shifted(stored, axis, -1);
}

Value face_mean(Value cell, int axis) {
  const Value next = shifted(cell, axis, 1);
  return next.id == cell.id ? cell : 0.5 * (cell + next);
}

}  // namespace

Value Stencils::apply_operator(const model::Node& node, int field) {
  const Expression& operand = node.operands.at(0);
  const int axis = node.index;
  switch (node.kind) {
    case model::Kind::laplace: return laplacian(operand, field);
    case model::Kind::divergence: return divergence(node, field);
    case model::Kind::first_derivative: return central_difference(operand, axis);
    case model::Kind::second_derivative:
      return metric_.second_difference(axis, beside(operand, one_step(axis, -1)),
                                       beside(operand, {}), beside(operand, one_step(axis, 1)));
    case model::Kind::mixed_derivative: {
      const int first = axis == 0 ? 1 : 0;
      const int second = axis == 2 ? 1 : 2;
      const auto across = [&](int sign) {
        Offset low = one_step(second, sign);
        Offset high = low;
        low[first] = -1;
        high[first] = 1;
        return beside(operand, high) - beside(operand, low);
      };
      return 1 / (metric_.span(first) * metric_.span(second)) * (across(1) - across(-1));
    }
    case model::Kind::gradient_product: {
      Value sum = metric_.number(0);
      for (int along = 0; along < dimensions_; ++along) {
        sum =
            sum + central_difference(operand, along) * central_difference(node.operands[1], along);
      }
      return sum;
    }
    default: throw std::logic_error("this node has no value in a cell");
  }
}

Value Stencils::central_difference(const Expression& operand, int axis) {
  return 1 / metric_.span(axis) *
         (beside(operand, one_step(axis, 1)) - beside(operand, one_step(axis, -1)));
}

Value Stencils::laplacian(const Expression& operand, int field) {
  const Value cell = beside(operand, {});
  const auto ghost = [&](const Side& side) { return walls_.laplacian_ghost(operand, field, side); };
  return metric_.laplacian(cell, [&](int axis, int sign) {
    return edges_.unless_wall(axis, sign, shifted(cell, axis, sign), ghost);
  });
}

Value Stencils::divergence(const model::Node& node, int field) {
  const auto through = [&](int axis, int sign) {
    Value open = metric_.number(0);
    for (const Expression& flux : node.operands) open = open + open_flux(*flux, axis, sign, field);
    return edges_.unless_wall(
        axis, sign, open, [&](const Side& side) { return walls_.flux_through(node, field, side); });
  };
  Value sum = metric_.number(0);
  for (int axis = 0; axis < dimensions_; ++axis) {
    sum = sum + metric_.balance(axis, through(axis, -1), through(axis, 1));
  }
  return sum;
}

Value Stencils::open_flux(const model::Node& flux, int axis, int sign, int field) {
  const Value cell = beside(flux.operands[0], {});
  const Value low = sign > 0 ? cell : shifted(cell, axis, -1);
  const Value high = sign > 0 ? shifted(cell, axis, 1) : cell;
  const Value gradient = 1 / metric_.distance(axis, sign) * (high - low);
  const Expression& factor = coefficient(flux, axis, dimensions_);

  if (flux.kind == model::Kind::harmonic_flux) {
    const Value here = beside(factor, {});
    const Value next = shifted(here, axis, 1);
    const Value product = here * next;
    const Value mean =
        select(equal(product, metric_.number(0)), metric_.number(0), 2 * product / (here + next));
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
  const Value other = shifted(cross, axis, sign);
  // In one order from both sides, so that the face's two cells can share its flux.
  return mean * gradient + 0.5 * (sign > 0 ? cross + other : other + cross);
}

/// A closed wall across a third axis w forces a gradient along w, which the level ghost there
/// lacks. Half of it belongs in the cell's central difference, and the entry takes that in instead.
Value Stencils::tensor_entry(const model::Node& flux, int row, int column, int field) {
  const auto entry = [&](int i, int j) {
    return beside(flux.operands[1 + i * dimensions_ + j], {});
  };
  Value sum = entry(row, column);
  for (int w = 0; w < dimensions_; ++w) {
    if (w == row || w == column) continue;
    const Value zero = metric_.number(0);
    const Value forced = select(equal(entry(w, w), zero), zero,
                                0.5 * entry(row, w) * entry(w, column) / entry(w, w));
    for (const int sign : {-1, 1}) {
      sum = edges_.unless_wall(w, sign, sum, [&](const Side& side) {
        return walls_.conditions().closed(field, flux.operands[0], side) ? sum - forced : sum;
      });
    }
  }
  return sum;
}

/// The off-diagonal part of a tensor's flux, at a cell's centre. With its mean on faces, and
/// closed walls, the operator is symmetric and never makes a mode grow.
Value Stencils::cross_flux(const model::Node& flux, int axis, int field) {
  Value sum = metric_.number(0);
  for (int other = 0; other < dimensions_; ++other) {
    if (other == axis) continue;
    sum =
        sum + tensor_entry(flux, axis, other, field) * central_difference(flux.operands[0], other);
  }
  return shared(sum, cheap_on_face);
}

}  // namespace frkc::detail::discretise
