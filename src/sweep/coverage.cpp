#include "sweep/coverage.hpp"

#include <algorithm>

#include "support/machine.hpp"

namespace frkc::detail::sweep {
namespace {

std::int64_t count_inside(const FixedArray& inside, const Box& box) {
  std::int64_t count = 0;
  for_each_row(box, [&](const Index& row) {
    const double* values = &inside.at(row);
    for (std::int64_t x = 0; x < box.extent(0); ++x) count += values[x * inside.stride[0]] != 0;
  });
  return count;
}

}  // namespace

void Coverage::append(const Span& span) {
  const bool continues = spans_.size() > starts_.back() && spans_.back().end == span.begin &&
                         spans_.back().walls == span.walls;
  if (continues) {
    spans_.back().end = span.end;
  } else {
    spans_.push_back(span);
  }
}

Coverage Coverage::of_vectors(const Domain& domain, const Box& box, const FixedArray* inside,
                              std::int64_t wall_reach) {
  Coverage coverage;
  coverage.box_ = box;
  coverage.clear_ = grown(box, {max_lanes, 0, 0});
  coverage.masked_ = inside != nullptr;
  for (int axis = 0; axis < 3; ++axis) {
    if (!domain.walled(axis)) continue;
    coverage.clear_.begin[axis] = wall_reach;
    coverage.clear_.end[axis] = domain.cells[axis] - wall_reach;
  }

  const std::int64_t width = lanes();
  const auto add_row = [&](std::int64_t y, std::int64_t z, bool along_wall) {
    for (std::int64_t x = round_down(box.begin[0], width); x < box.end[0]; x += width) {
      const Box vector{{x, y, z}, {x + width, y + 1, z + 1}};
      const bool at_end = x < coverage.clear_.begin[0] || x + width > coverage.clear_.end[0];
      Walls walls = along_wall ? Walls::any : at_end ? Walls::along_x : Walls::none;
      if (inside) {
        const Box cells = vector.intersection(box);
        if (count_inside(*inside, cells) == 0) continue;
        const Box around = domain.clipped(grown(cells, {1, 1, 1}));
        if (count_inside(*inside, around) < around.cells()) {
          walls = walls == Walls::none ? Walls::mask : Walls::any;
        }
      }
      coverage.append({x, x + width, walls});
    }
    coverage.end_list();
  };

  if (!inside) {
    add_row(0, 0, false);
    add_row(0, 0, true);
    return coverage;
  }
  for_each_row(box, [&](const Index& row) {
    add_row(row[1], row[2], coverage.near_wall(row, 1) || coverage.near_wall(row, 2));
  });
  return coverage;
}

Coverage Coverage::of_cells(const Domain& domain, const FixedArray* inside) {
  const Box& box = domain.block;
  Coverage coverage;
  coverage.box_ = coverage.clear_ = box;
  coverage.masked_ = inside != nullptr;
  if (!inside) {
    coverage.append({box.begin[0], box.end[0]});
    coverage.end_list();
    return coverage;
  }
  for_each_row(box, [&](const Index& row) {
    for (std::int64_t x = box.begin[0]; x < box.end[0]; ++x) {
      if (inside->at({x, row[1], row[2]}) != 0) coverage.append({x, x + 1});
    }
    coverage.end_list();
  });
  return coverage;
}

}  // namespace frkc::detail::sweep
