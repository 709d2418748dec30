// Differences and finite volumes.
#include <numbers>
#include <stdexcept>

#include "discretise/discretisation.hpp"
#include "ir/rewrite.hpp"

namespace frkc::detail::engine {

Value Discretisation::apply_operator(const model::Node& node, int field) {
  const Expression& operand = node.operands.at(0);
  const int axis = node.index;
  switch (node.kind) {
    case model::Kind::laplace: return laplacian(operand, field);
    case model::Kind::divergence: return divergence(node, field);
    case model::Kind::first_derivative: return central_difference(operand, axis);
    case model::Kind::second_derivative:
      return 1 / (spacing(axis) * spacing(axis)) *
             (beside(operand, step(axis, -1)) + beside(operand, step(axis, 1)) -
              2 * beside(operand, {}));
    case model::Kind::mixed_derivative: {
      const int first = axis == 0 ? 1 : 0;
      const int second = axis == 2 ? 1 : 2;
      const auto across = [&](int sign) {
        Offset low = step(second, sign);
        Offset high = low;
        low[first] = -1;
        high[first] = 1;
        return beside(operand, high) - beside(operand, low);
      };
      return 1 / (4 * spacing(first) * spacing(second)) * (across(1) - across(-1));
    }
    case model::Kind::gradient_product: {
      Value sum = number(0);
      for (int along = 0; along < grid_.dimensions; ++along) {
        sum =
            sum + central_difference(operand, along) * central_difference(node.operands[1], along);
      }
      return sum;
    }
    default: throw std::logic_error("this node has no value in a cell");
  }
}

Value Discretisation::central_difference(const Expression& operand, int axis, bool mirrored) {
  const Value cell = beside(operand, {});
  const auto neighbour = [&](int sign) {
    if (!mirrored) return beside(operand, step(axis, sign));
    return unless_wall(axis, sign, shifted(cell, axis, sign),
                       [&](const Side& /*side*/) { return cell; });
  };
  return 0.5 / spacing(axis) * (neighbour(1) - neighbour(-1));
}

Value Discretisation::laplacian_ghost(const Expression& operand, int field, const Side& side) {
  const Value cell = beside(operand, {});
  if (closed(field, operand, side)) return cell;
  if (field == no_field || wall(field, side).type != model::Wall::Type::flux) {
    return ghost(operand, side, {});
  }
  // It stands in a helper, and the field's own rate has it as div(D*grad(operand)).
  const Value factor = in_cell(equations_.fields[field].flux_divergence->operands[0]->operands[1]);
  const Value gradient =
      select(equal(factor, number(0)), number(0), stated_flux(field, side) / factor);
  return cell + side.sign * spacing(side.axis) * gradient;
}

Value Discretisation::laplacian(const Expression& operand, int field) {
  const Value cell = beside(operand, {});
  const auto neighbour = [&](int axis, int sign) {
    return unless_wall(axis, sign, shifted(cell, axis, sign),
                       [&](const Side& side) { return laplacian_ghost(operand, field, side); });
  };
  const auto pair = [&](int axis) { return neighbour(axis, -1) + neighbour(axis, 1); };
  Value sum = number(0);
  int axis = 0;
  if (grid_.geometry != model::Geometry::cartesian) {
    sum = 1 / spacing(0) * balance(0, cell - neighbour(0, -1), neighbour(0, 1) - cell);
    axis = 1;
  } else if (grid_.dimensions > 1 && spacing(0) == spacing(1)) {
    // Not so for a third axis: 6 u is rounded, and a level state would drift.
    sum = 1 / (spacing(0) * spacing(0)) * (pair(0) + pair(1) - 4 * cell);
    axis = 2;
  }
  for (; axis < grid_.dimensions; ++axis) {
    sum = sum + 1 / (spacing(axis) * spacing(axis)) * (pair(axis) - 2 * cell);
  }
  return sum;
}

Value Discretisation::divergence(const model::Node& node, int field) {
  const auto through = [&](int axis, int sign) {
    Value open = number(0);
    for (const Expression& flux : node.operands) open = open + open_flux(*flux, axis, sign, field);
    return unless_wall(axis, sign, open, [&](const Side& side) {
      if (field != no_field && wall(field, side).type == model::Wall::Type::flux) {
        return stated_flux(field, side);
      }
      Value sum = number(0);
      for (const Expression& flux : node.operands) {
        if (closed(field, flux->operands[0], side)) continue;
        sum = sum + wall_flux(*flux, side, {}, face(side, {}), false);
      }
      return sum;
    });
  };
  Value sum = number(0);
  for (int axis = 0; axis < grid_.dimensions; ++axis) {
    sum = sum + balance(axis, through(axis, -1), through(axis, 1));
  }
  return sum;
}

Value Discretisation::balance(int axis, Value low, Value high) {
  if (axis > 0 || grid_.geometry == model::Geometry::cartesian) {
    return 1 / spacing(axis) * (high - low);
  }
  const auto area_per_volume = [this](double face) {
    const Value radius = coordinate(0, face);
    return (grid_.geometry == model::Geometry::spherical ? radius * radius : radius) /
           radial_volume();
  };
  return area_per_volume(1) * high - area_per_volume(0) * low;
}

/// The integral of r, or of r^2, over a cell.
Value Discretisation::radial_volume() {
  const double width = spacing(0);
  const Value radius = coordinate(0);
  if (grid_.geometry == model::Geometry::cylindrical) return width * radius;
  return width * (width * width / 12 + radius * radius);
}

Value Discretisation::cell_volume() {
  double others = 1;
  for (int axis = 1; axis < grid_.dimensions; ++axis) others *= spacing(axis);
  if (grid_.geometry == model::Geometry::cartesian) return number(spacing(0) * others);
  const double angle = (grid_.geometry == model::Geometry::spherical ? 4 : 2) * std::numbers::pi;
  return angle * others * radial_volume();
}

}  // namespace frkc::detail::engine
