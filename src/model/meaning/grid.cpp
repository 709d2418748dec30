// Reading a model's `grid` table.
#include <fmt/format.h>

#include <cmath>

#include "model/limits.hpp"
#include "model/meaning/sections.hpp"

namespace frkc::detail::model {
namespace {

Axis read_axis(Resolver& resolver, const Entry& table) {
  const Draft& draft = resolver.draft();
  draft.allow_keys(table, {"from", "to", "cells", "periodic"});
  Axis axis;
  axis.from = resolver.number(draft.require(table, "from", "0"));
  const Entry& to = draft.require(table, "to", "1");
  axis.to = resolver.number(to);
  axis.cells = resolver.whole_number(draft.require(table, "cells", "100"), 1, limits::axis_cells);
  if (axis.to <= axis.from) {
    draft.fail(to.position, fmt::format("'to' must be greater than 'from', and {} is not greater "
                                        "than {}",
                                        axis.to, axis.from));
  }
  for (const int sign : {-1, 1}) {
    const double h = axis.end_width(sign);
    if (std::isnormal(h * h) && axis.end(sign) - sign * h / 2 != axis.end(sign)) continue;
    draft.fail(to.position, fmt::format("cells of width {} are beyond double precision here; shift "
                                        "or rescale the axis",
                                        h));
  }
  if (const Entry* periodic = table.find("periodic")) {
    if (periodic->type != Entry::Type::boolean) {
      draft.fail(periodic->position, "'periodic' must be true or false, with no quotes");
    }
    axis.periodic = periodic->number != 0;
  }
  return axis;
}

void check_radius(const Draft& draft, const Entry& table) {
  const Axis& radius = draft.grid().axes[0];
  if (radius.from < 0) {
    draft.fail(
        table.find("from")->position,
        fmt::format("x is the radius, which cannot be negative, and it starts at {}", radius.from));
  }
  if (radius.periodic) {
    draft.fail(table.find("periodic")->position, "x is the radius, which cannot be periodic");
  }
}

Expression read_mask(Resolver& resolver, const Entry& entry) {
  Draft& draft = resolver.draft();
  const Rewrite helper_value = [&](const Expression& e) -> Expression {
    if (e->kind != Kind::array) return nullptr;
    return draft.counted(replace(draft.model.equations.arrays[e->index].value, helper_value));
  };
  Expression mask = replace(resolver.scalar_or_file(entry, "grid.mask"), helper_value);
  draft.forbid(mask, special_kinds | operator_kinds | kinds(Kind::field, Kind::time), "the mask");
  if (is_number(mask, 0)) draft.fail(entry.position, "the mask is empty: it is 0 in every cell");
  return mask;
}

}  // namespace

void read_grid_shape(Draft& draft, const Entry& table) {
  draft.allow_keys(table, keys::grid);
  Grid& grid = draft.model.equations.grid;
  static_cast<void>(draft.require(table, "x", "{ from = 0, to = 1, cells = 100 }"));
  if (table.find("z") != nullptr && table.find("y") == nullptr) {
    draft.fail(table.find("z")->key_position, "the axes are x, then y, then z: this grid has no y");
  }
  grid.dimensions = table.find("z") != nullptr ? 3 : table.find("y") != nullptr ? 2 : 1;
  // Until it is read, the mask is known only to exist: a helper that it uses may name its wall.
  if (table.find("mask") != nullptr) draft.model.equations.mask = make_number(1);
  const Entry* geometry = table.find("geometry");
  if (geometry == nullptr) return;
  grid.geometry = static_cast<Geometry>(draft.choice(*geometry, keys::geometries));
  if (grid.geometry == Geometry::spherical && grid.dimensions > 1) {
    draft.fail(geometry->position, "a spherical grid has one axis: x, the radius");
  }
  if (grid.geometry == Geometry::cylindrical && grid.dimensions > 2) {
    draft.fail(geometry->position, "a cylindrical grid has two axes at most: x, the radius, and y");
  }
}

void read_grid(Resolver& resolver, const Entry& table) {
  Draft& draft = resolver.draft();
  Grid& grid = draft.model.equations.grid;
  double cells = 1;
  for (int axis = 0; axis < grid.dimensions; ++axis) {
    grid.axes[axis] = read_axis(resolver, *table.find(keys::axes[axis]));
    cells *= static_cast<double>(grid.axes[axis].cells);
  }
  if (cells > static_cast<double>(limits::cells)) {
    draft.fail(table.key_position,
               fmt::format("the grid has {:.3g} cells, more than the limit of {:.3g}; no memory "
                           "would hold it",
                           cells, static_cast<double>(limits::cells)));
  }
  if (grid.is_radius(0)) check_radius(draft, *table.find("x"));
  if (const Entry* mask = table.find("mask"))
    draft.model.equations.mask = read_mask(resolver, *mask);
}

}  // namespace frkc::detail::model
