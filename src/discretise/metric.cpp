#include "discretise/metric.hpp"

namespace frkc::detail::engine {

Value Metric::cell_number(int axis) const { return {&graph_, graph_.leaf(Op::cell_number, axis)}; }

Value Metric::coordinate(int axis, int sign) const {
  return grid_.axes[axis].coordinate(0.5 * (1 + sign) + cell_number(axis));
}

Value Metric::volume() const {
  Value across = number(1);
  for (int axis = 1; axis < grid_.dimensions; ++axis) across = across * width(axis);
  if (!grid_.is_radius(0)) return width(0) * across;
  return grid_.full_angle() * across * grid_.radial_volume(coordinate(0));
}

Value Metric::balance(int axis, Value low, Value high) const {
  if (!grid_.is_radius(axis)) return 1 / width(axis) * (high - low);
  const auto area_per_volume = [this](int sign) {
    return grid_.radial_area(coordinate(0, sign)) / grid_.radial_volume(coordinate(0));
  };
  return area_per_volume(1) * high - area_per_volume(-1) * low;
}

Value Metric::second_difference(int axis, Value low, Value cell, Value high) const {
  return 1 / (spacing(axis) * spacing(axis)) * (low + high - 2 * cell);
}

Value Metric::laplacian(Value cell, const std::function<Value(int, int)>& neighbour) const {
  Value sum = number(0);
  int axis = 0;
  if (grid_.is_radius(0)) {
    sum = 1 / spacing(0) * balance(0, cell - neighbour(0, -1), neighbour(0, 1) - cell);
    axis = 1;
  } else if (grid_.dimensions > 1 && spacing(0) == spacing(1)) {
    // Not so for a third axis: 6 u is rounded, and a level state would drift.
    const auto pair = [&](int along) { return neighbour(along, -1) + neighbour(along, 1); };
    sum = 1 / (spacing(0) * spacing(0)) * (pair(0) + pair(1) - 4 * cell);
    axis = 2;
  }
  for (; axis < grid_.dimensions; ++axis) {
    sum = sum + second_difference(axis, neighbour(axis, -1), cell, neighbour(axis, 1));
  }
  return sum;
}

}  // namespace frkc::detail::engine
