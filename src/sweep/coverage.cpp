#include "sweep/coverage.hpp"

#include <algorithm>

#include "support/machine.hpp"

namespace frkc::detail::sweep {
namespace {

std::int64_t count_marks(const FixedArray& inside, const Box& box, double mark) {
  std::int64_t count = 0;
  for_each_row(box, [&](const Index& row) {
    const double* values = &inside.at(row);
    for (std::int64_t x = 0; x < box.extent(0); ++x) count += values[x * inside.stride[0]] == mark;
  });
  return count;
}

/// The walls whose program serves vectors of both kinds. That of a mask serves every region.
Walls for_both(Walls first, Walls second) {
  const auto meets_grid = [](Walls walls) {
    return walls == Walls::along_x || walls == Walls::any;
  };
  return first == second                           ? first
         : meets_grid(first) || meets_grid(second) ? Walls::any
                                                   : Walls::mask;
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
                              std::int64_t wall_reach, Bands bands) {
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
        if (count_marks(*inside, cells, outside_mark) == cells.cells()) continue;
        const Box around = domain.clipped(grown(cells, {1, 1, 1}));
        const double mark = inside->at(cells.begin);
        const Walls own = count_marks(*inside, around, mark) < around.cells()
                              ? Walls::mask
                              : walls_within(static_cast<int>(mark));
        walls = walls == Walls::none ? own : own == Walls::mask ? Walls::any : walls;
      }
      coverage.append({x, x + width, walls});
    }
    coverage.end_list();
  };

  if (inside) {
    for_each_row(box, [&](const Index& row) {
      add_row(row[1], row[2], coverage.near_wall(row, 1) || coverage.near_wall(row, 2));
    });
  } else {
    add_row(0, 0, false);
    add_row(0, 0, true);
  }
  if (bands.height > 1) coverage.add_bands(bands);
  return coverage;
}

void Coverage::add_bands(Bands bands) {
  bands_ = bands;
  first_band_ = starts_.size() - 1;
  std::vector<std::size_t> rows(bands.height);
  for (std::size_t first = 0; first < (masked_ ? first_band_ : 1); ++first) {
    // No sweep asks for a band that runs past the last row of its plane.
    for (std::size_t row = 0; masked_ && row < rows.size(); ++row) {
      rows[row] = std::min(first + row, first_band_ - 1);
    }
    add_band(rows);
  }
}

void Coverage::add_band(std::span<const std::size_t> rows) {
  struct Column {
    Walls walls = Walls::any;
    std::size_t rows = 0;
  };
  const std::int64_t width = lanes();
  const std::int64_t first = round_down(box_.begin[0], width);
  std::vector<Column> columns(round_up(box_.end[0] - first, width) / width);
  const auto for_each_vector = [&](std::size_t row, auto visit) {
    // By number, as the visit may add spans.
    for (std::size_t number = starts_[row]; number < starts_[row + 1]; ++number) {
      const Span span = spans_[number];
      Column* column = &columns[(span.begin - first) / width];
      for (std::int64_t x = span.begin; x < span.end; x += width) {
        visit(Span{x, x + width, span.walls}, *column++);
      }
    }
  };
  for (const std::size_t row : rows) {
    for_each_vector(row, [](const Span& vector, Column& column) {
      column.walls = column.rows++ == 0 ? vector.walls : for_both(column.walls, vector.walls);
    });
  }
  // Where only some of the rows are inside a mask, the others get values that no cell reads.
  const auto is_shared = [&](const Column& column) {
    return bands_.cover(column.walls) && (column.rows == rows.size() || bands_.mask);
  };
  std::int64_t x = first;
  for (const Column& column : columns) {
    if (is_shared(column)) append({x, x + width, column.walls});
    x += width;
  }
  end_list();
  for (const std::size_t row : rows) {
    for_each_vector(row, [&](const Span& vector, const Column& column) {
      if (!is_shared(column)) append(vector);
    });
    end_list();
  }
}

Box Coverage::even_bands() const {
  Box starts = clear_;
  starts.end[1] -= bands_.height - 1;
  const bool even = bands_.height > 1 && !masked_ && !Band(*this, first_band_).has_rest();
  return even ? starts : Box{.end = {0, 0, 0}};
}

Box Coverage::trimmed(const Box& box) const {
  if (!masked_) return box;
  Box hull = box;
  std::swap(hull.begin[0], hull.end[0]);
  for_each_row(box, [&](const Index& row) {
    const std::span<const Span> all = spans(row);
    if (all.empty()) return;
    hull.begin[0] = std::min(hull.begin[0], all.front().begin);
    hull.end[0] = std::max(hull.end[0], all.back().end);
  });
  return hull.intersection(box);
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
