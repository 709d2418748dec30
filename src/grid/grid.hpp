// The grid and its metric: where cells and faces lie, and how wide and how large they are. The
// model, the stencils, the probes and the writers all ask here. In the templates, N is a number or
// a formula for one.
#pragma once

#include <array>
#include <cstdint>
#include <numbers>
#include <vector>

#include "support/box.hpp"

namespace frkc::detail {

inline constexpr std::array axis_names{"x", "y", "z"};

/// An interval, cut into cells of equal width.
struct Axis {
  double from = 0;
  double to = 1;
  std::int64_t cells = 1;
  bool periodic = false;

  [[nodiscard]] double length() const { return to - from; }
  /// The width of every cell. Code that uses it would be wrong for cells of several widths.
  [[nodiscard]] double spacing() const { return length() / static_cast<double>(cells); }
  /// The coordinate of the lower (sign -1) or upper (1) end, and the width of the cell there.
  [[nodiscard]] double end(int sign) const { return sign < 0 ? from : to; }
  [[nodiscard]] double end_width(int /*sign*/) const { return spacing(); }

  /// The coordinate that lies `count` cells from the start. A whole count gives a face.
  template <class N>
  [[nodiscard]] N coordinate(N count) const {
    return from + spacing() * count;
  }
  /// The inverse of coordinate().
  [[nodiscard]] double cells_to(double place) const { return (place - from) / spacing(); }
  [[nodiscard]] double centre(std::int64_t cell) const {
    return coordinate(static_cast<double>(cell) + 0.5);
  }
  /// How far a place is from a cell's centre, as a signed share of the way to the next centre.
  [[nodiscard]] double share_from_centre(std::int64_t cell, double place) const {
    return (place - centre(cell)) / spacing();
  }

  /// With the axis cut into equal parts, such as pixels: the part in which a cell starts, and the
  /// cell at the middle of a part.
  [[nodiscard]] std::int64_t part_of(std::int64_t cell, std::int64_t parts) const {
    return cell * parts / cells;
  }
  [[nodiscard]] std::int64_t cell_of(std::int64_t part, std::int64_t parts) const {
    return (2 * part + 1) * cells / (2 * parts);
  }
};

/// In all but the first, x is the radius.
enum class Geometry : std::uint8_t { cartesian, cylindrical, spherical };
inline constexpr std::array geometry_names{"cartesian", "cylindrical", "spherical"};

struct Grid {
  int dimensions = 1;
  std::array<Axis, 3> axes;  ///< those past `dimensions` have one cell
  Geometry geometry = Geometry::cartesian;

  [[nodiscard]] Index cells() const { return {axes[0].cells, axes[1].cells, axes[2].cells}; }
  [[nodiscard]] Box whole() const { return {{0, 0, 0}, cells()}; }
  /// That of a field as a NumPy array: slowest axis first.
  [[nodiscard]] std::vector<std::size_t> shape() const {
    const Index counts = cells();
    return {counts.rend() - dimensions, counts.rend()};
  }

  [[nodiscard]] bool is_radius(int axis) const {
    return axis == 0 && geometry != Geometry::cartesian;
  }
  /// `side` is 0 for the low one. There is no wall on a periodic axis, or at radius 0.
  [[nodiscard]] bool has_wall(int axis, int side) const {
    return !axes[axis].periodic && !(side == 0 && is_radius(axis) && axes[0].from == 0);
  }

  /// The area of the face at a radius, and the volume of the cell around one. Each is per unit of
  /// full_angle(), and of length along y.
  template <class N>
  [[nodiscard]] N radial_area(N radius) const {
    return geometry == Geometry::spherical ? radius * radius : radius;
  }
  template <class N>
  [[nodiscard]] N radial_volume(N radius) const {
    const double width = axes[0].spacing();
    if (geometry == Geometry::cylindrical) return width * radius;
    return width * (width * width / 12 + radius * radius);
  }
  [[nodiscard]] double full_angle() const {
    return (geometry == Geometry::spherical ? 4 : 2) * std::numbers::pi;
  }
};

}  // namespace frkc::detail
