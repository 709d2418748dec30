#include "discretise/smooth_edge/edge_cells.hpp"

#include <algorithm>
#include <cmath>

namespace frkc::detail::discretise {
namespace {

/// Cells are sampled this share of their width short of their faces. So an edge on a face cuts
/// neither of its cells, whether the mask says < or <=.
constexpr double inset = 1e-9;
/// A cell with less inside is left out.
constexpr double least_volume = 1e-7;
/// How much stiffer than a whole cell one should be after borrowing, and may be with its wall.
constexpr double wanted_stiffness = 1.5;
constexpr double most_stiffness = 1.95;
constexpr int borrowing_rounds = 3;

template <class Visit>
void for_each_cell(const Box& box, Visit visit) {
  Index cell = box.begin;
  for (cell[2] = box.begin[2]; cell[2] < box.end[2]; ++cell[2]) {
    for (cell[1] = box.begin[1]; cell[1] < box.end[1]; ++cell[1]) {
      for (cell[0] = box.begin[0]; cell[0] < box.end[0]; ++cell[0]) visit(cell);
    }
  }
}

Index beside_cell(Index cell, int axis, int side) {
  cell[axis] += 2 * side - 1;
  return cell;
}

}  // namespace

Index EdgeCells::wrapped(Index cell) const {
  for (int axis = 0; axis < grid_.dimensions; ++axis) {
    const std::int64_t cells = grid_.axes[axis].cells;
    if (grid_.axes[axis].periodic) cell[axis] = (cell[axis] % cells + cells) % cells;
  }
  return cell;
}

std::int32_t* EdgeCells::entry(Index cell) {
  for (int axis = 0; axis < grid_.dimensions; ++axis) {
    if (cell[axis] >= region_.begin[axis] && cell[axis] < region_.end[axis]) continue;
    const Axis& along = grid_.axes[axis];
    if (!along.periodic || region_.extent(axis) != along.cells) return nullptr;
    cell[axis] = wrapped(cell)[axis];
  }
  return &entries_[region_.offset(cell)];
}

std::int32_t* EdgeCells::neighbour(const Index& cell, int axis, int side) {
  return entry(beside_cell(cell, axis, side));
}

EdgeCell* EdgeCells::edge_neighbour(const EdgeCell& own, int axis, int side) {
  const std::int32_t* next = neighbour(own.cell, axis, side);
  return next != nullptr && *next >= 0 ? &cells_[*next] : nullptr;
}

Point EdgeCells::centre_of(const Index& cell) const {
  const Index own = wrapped(cell);
  Point centre{};
  for (int axis = 0; axis < grid_.dimensions; ++axis)
    centre[axis] = grid_.axes[axis].centre(own[axis]);
  return centre;
}

/// Of a box that crosses no end of a periodic axis.
std::array<Point, 2> EdgeCells::bounds_of(const Box& box) const {
  const Index first = wrapped(box.begin);
  std::array<Point, 2> bounds{};
  for (int axis = 0; axis < grid_.dimensions; ++axis) {
    const Axis& along = grid_.axes[axis];
    const std::int64_t last = first[axis] + box.extent(axis) - 1;
    bounds[0][axis] = along.face(first[axis]) + inset * along.width(first[axis]);
    bounds[1][axis] = along.face(last + 1) - inset * along.width(last);
  }
  return bounds;
}

void EdgeCells::for_each_face(const std::function<void(int, int)>& visit) const {
  for (int face = 0; face < 2 * grid_.dimensions; ++face) visit(face / 2, face % 2);
}

void EdgeCells::fill(const Box& box, const Quantity& quantity, double whole,
                     kernel::FixedArray& array) {
  cover(box);
  for_each_cell(box, [&](const Index& cell) {
    const std::int32_t found = *entry(cell);
    const double value = found >= 0 ? quantity(cells_[found]) : found == whole_cell ? whole : 0;
    // Pages that hold only zeros then take no memory.
    if (value != 0) array.at(cell) = value;
  });
}

void EdgeCells::cover(const Box& box) {
  if (trusted_ && trusted_->intersection(box) == box) return;
  // The first part is for the next box that is asked for, and the rest is how far cells act.
  constexpr std::int64_t spare = 16;
  constexpr std::int64_t reach = 2 * borrowing_rounds + 3;
  Box trusted = region_ = box;
  for (int axis = 0; axis < grid_.dimensions; ++axis) {
    const Axis& along = grid_.axes[axis];
    trusted.begin[axis] -= spare;
    trusted.end[axis] += spare;
    std::int64_t& begin = region_.begin[axis] = trusted.begin[axis] - reach;
    std::int64_t& end = region_.end[axis] = trusted.end[axis] + reach;
    if (along.periodic && end - begin < along.cells) continue;
    begin = along.periodic ? 0 : std::max<std::int64_t>(begin, 0);
    end = along.periodic ? along.cells : std::min(end, along.cells);
    if (end - begin < along.cells) continue;
    trusted.begin[axis] = INT64_MIN;
    trusted.end[axis] = INT64_MAX;
  }
  trusted_ = trusted;
  entries_.assign(region_.cells(), outside);
  cells_.clear();
  classify(region_);
  list_cells_at_edge();
  close_faces();
  for (EdgeCell& own : cells_) find_links(own);
  for (int round = 0; round < borrowing_rounds; ++round) borrow_volume();
  for (EdgeCell& own : cells_) {
    own.volume = std::max(own.volume, stiffness(own, false) / (1.8 * stiffness(own, true)));
    const double left = most_stiffness * stiffness(own, true) * own.volume - stiffness(own, false);
    own.least_gap = own.area / std::max(left, stiffness(own, false) / 4);
  }
}

void EdgeCells::classify(const Box& box) {
  if (box.cells() == 1) return add_cell(box.begin);
  int longest = 0;
  bool crosses_end = false;
  for (int axis = 0; axis < grid_.dimensions; ++axis) {
    if (box.extent(axis) > box.extent(longest)) longest = axis;
    crosses_end |= wrapped(box.begin)[axis] + box.extent(axis) > grid_.axes[axis].cells;
  }
  if (!crosses_end && box.extent(longest) <= 8) {
    const auto [low, high] = bounds_of(box);
    const std::optional<bool> inside = shape_.verdict(low, high);
    // Interval arithmetic knows nothing of where a mask has no value, so each centre must agree.
    bool agree = inside.has_value();
    for_each_cell(box, [&](const Index& cell) {
      agree = agree && shape_.contains(centre_of(cell)) == *inside;
      entries_[region_.offset(cell)] = agree && *inside ? whole_cell : outside;
    });
    if (agree) return;
  }
  Box lower = box;
  Box upper = box;
  lower.end[longest] = upper.begin[longest] = box.begin[longest] + box.extent(longest) / 2;
  classify(lower);
  classify(upper);
}

void EdgeCells::add_cell(const Index& cell) {
  const auto bounds = bounds_of(box_of_cell(cell));
  const Point centre = centre_of(cell);
  const Cut cut = shape_.cut(bounds[0], bounds[1], centre);
  const auto width = [&](int axis) { return bounds[1][axis] - bounds[0][axis]; };
  double volume = 1;
  for (int axis = 0; axis < grid_.dimensions; ++axis) volume *= width(axis);
  EdgeCell own{
      .cell = cell, .centre_inside = shape_.contains(centre), .volume = cut.volume / volume};
  std::int32_t& found = entries_[region_.offset(cell)] = outside;
  if (!own.centre_inside && own.volume < least_volume) return;
  found = whole_cell;
  if (own.centre_inside && cut.area == 0 && own.volume > 0.5) return;
  own.volume = std::clamp(own.volume, least_volume, 1.0);
  for_each_face([&](int axis, int side) {
    const double share = cut.faces[axis][side] * width(axis) / volume;
    own.open[axis][side] = share > 1 - inset ? 1 : std::max(share, 0.0);
  });
  found = static_cast<std::int32_t>(cells_.size());
  cells_.push_back(own);
  cuts_.push_back(cut);
}

void EdgeCells::list_whole_cell(const Index& cell) {
  std::int32_t* found = entry(cell);
  if (found == nullptr || *found != whole_cell) return;
  *found = static_cast<std::int32_t>(cells_.size());
  cells_.push_back({.cell = cell});
  finish_edge(cells_.back(), {});
}

void EdgeCells::list_cells_at_edge() {
  const auto cut_cells = static_cast<std::int32_t>(cells_.size());
  for_each_cell(region_, [&](const Index& cell) {
    if (entries_[region_.offset(cell)] != whole_cell) return;
    for (int face = 0; face < 2 * grid_.dimensions; ++face) {
      const std::int32_t* next = neighbour(cell, face / 2, face % 2);
      if (next != nullptr && *next != whole_cell && *next < cut_cells) list_whole_cell(cell);
    }
  });
  cuts_.resize(cells_.size());
}

/// A face is as open as the narrower of its two sides. Where one is shut, the edge lies on it.
void EdgeCells::close_faces() {
  std::vector<std::array<std::array<double, 2>, 3>> shares(cells_.size());
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    EdgeCell& own = cells_[i];
    const Index cell = wrapped(own.cell);
    const Point centre = centre_of(cell);
    shares[i] = own.open;
    for_each_face([&](int axis, int side) {
      const std::int32_t* next = neighbour(own.cell, axis, side);
      if (next == nullptr || *next == whole_cell) return;
      const double other = *next == outside ? 0 : cells_[*next].open[axis][1 - side];
      shares[i][axis][side] = std::min(own.open[axis][side], other);
      if (other > 0) return;
      Point vector_area{};
      vector_area[axis] = (2 * side - 1) * own.open[axis][side];
      for (int across = 0; across < grid_.dimensions; ++across) {
        if (across != axis) vector_area[axis] *= grid_.axes[across].width(cell[across]);
      }
      Point on_face = centre;
      on_face[axis] = grid_.axes[axis].face(cell[axis] + side);
      cuts_[i].add_edge(vector_area, on_face, centre);
    });
    finish_edge(own, cuts_[i]);
  }
  for (std::size_t i = 0; i < cells_.size(); ++i) cells_[i].open = shares[i];
  cuts_ = {};
}

void EdgeCells::finish_edge(EdgeCell& own, const Cut& cut) const {
  const Index cell = wrapped(own.cell);
  const Point centre = own.foot = centre_of(cell);
  own.inner_point = own.centre_inside ? centre : cut.nearest_inside.value_or(centre);
  if (cut.area == 0) return;
  const double size = std::hypot(cut.normal[0], cut.normal[1], cut.normal[2]);
  own.area = cut.area;
  own.depth = cut.depth / cut.area;
  double widest = 0;
  for (int axis = 0; axis < grid_.dimensions; ++axis) {
    own.area /= grid_.axes[axis].width(cell[axis]);
    widest = std::max(widest, grid_.axes[axis].width(cell[axis]));
    own.normal[axis] = size > 1e-6 * cut.area ? cut.normal[axis] / size : 0;
    own.foot[axis] = cut.foot[axis] / cut.area;
  }
  own.has_gap = own.area * widest > 0.2 && cut.has_gap(centre);
}

/// A link is open if both centres and both sides of the face between them are inside.
void EdgeCells::find_links(EdgeCell& own) {
  if (!own.centre_inside) return;
  const Index cell = wrapped(own.cell);
  const Point centre = centre_of(cell);
  const auto on_face = [&](const Index& of, int axis, int side) {
    Point point = centre_of(of);
    point[axis] = bounds_of(box_of_cell(of))[side][axis];
    return point;
  };
  for_each_face([&](int axis, int side) {
    const Axis& along = grid_.axes[axis];
    const int sign = 2 * side - 1;
    const double to_face = along.to_face(cell[axis], sign);
    const Index next = beside_cell(cell, axis, side);
    const Point face = on_face(cell, axis, side);
    double& link = own.link[axis][side];
    if (shape_.contains(face)) {
      if (!along.periodic && (next[axis] < 0 || next[axis] == along.cells)) return;
      const Point beyond = on_face(next, axis, 1 - side);
      const bool passes_face = shape_.contains(beyond);
      if (passes_face && shape_.contains(centre_of(next))) return;
      const double share = passes_face ? shape_.crossing(beyond, centre_of(next)) : 0;
      link = to_face + share * (along.distance(cell[axis], sign) - to_face);
    } else {
      link = to_face * std::max(shape_.crossing(centre, face), 1e-6);
    }
    const EdgeCell* other = link > to_face ? edge_neighbour(own, axis, side) : nullptr;
    const Point& normal = (other != nullptr && other->area > 0 ? *other : own).normal;
    own.slant[axis][side] = std::max(sign * normal[axis], 1e-3);
    if (own.area == 0) own.normal = normal;
  });
}

double EdgeCells::stiffness(const EdgeCell& own, bool whole) const {
  const Index cell = wrapped(own.cell);
  double sum = 0;
  for_each_face([&](int axis, int side) {
    const Axis& along = grid_.axes[axis];
    sum += 2 * (whole ? 1 : own.open[axis][side]) /
           (along.width(cell[axis]) * along.distance(cell[axis], 2 * side - 1));
  });
  return sum;
}

double EdgeCells::needed_volume(const EdgeCell& own) const {
  const double whole = stiffness(own, true);
  const double faces = stiffness(own, false);
  // A quarter of a cell's width.
  const double least_length = std::sqrt(grid_.dimensions / (4 * whole));
  const double wall =
      steepness_ > 0 ? own.area / std::max(1 / steepness_ + own.depth, least_length) : 0;
  return std::max(faces / wanted_stiffness, (faces + wall) / most_stiffness) / whole;
}

/// A small cell takes what it lacks from its neighbours, in proportion to their volumes and to the
/// faces that it shares with them. So the total stays that of the shape.
void EdgeCells::borrow_volume() {
  const auto lack = [this](const EdgeCell& own) {
    return std::max(needed_volume(own) - own.volume, 0.0);
  };
  const std::size_t listed = cells_.size();
  for (std::size_t i = 0; i < listed; ++i) {
    if (lack(cells_[i]) == 0) continue;
    for_each_face(
        [&](int axis, int side) { list_whole_cell(beside_cell(cells_[i].cell, axis, side)); });
  }
  const auto size = [this](const EdgeCell& own) {
    const Index cell = wrapped(own.cell);
    double product = 1;
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
      const Axis& along = grid_.axes[axis];
      const double width = along.width(cell[axis]);
      product *= grid_.is_radius(axis)
                     ? grid_.radial_volume(along.face(cell[axis]) + width / 2, width)
                     : width;
    }
    return product;
  };
  // The share of its volume that a neighbour lends through a whole face.
  std::vector<double> rates(cells_.size());
  for (std::size_t i = 0; i < listed; ++i) {
    const EdgeCell& own = cells_[i];
    double offered = 0;
    for_each_face([&](int axis, int side) {
      const EdgeCell* other = edge_neighbour(own, axis, side);
      if (other != nullptr) offered += own.open[axis][side] * other->volume * size(*other);
    });
    if (offered > 0) rates[i] = lack(own) * size(own) / offered;
  }
  std::vector<double> changes(cells_.size());
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const EdgeCell& own = cells_[i];
    for_each_face([&](int axis, int side) {
      const EdgeCell* other = edge_neighbour(own, axis, side);
      if (other == nullptr) return;
      const double open = own.open[axis][side];
      // No face takes more than this share, so that every volume stays positive.
      const auto lent = [&](double rate) {
        return std::min(rate * open, 0.9 / (2 * grid_.dimensions));
      };
      changes[i] += lent(rates[i]) * other->volume * (size(*other) / size(own)) -
                    lent(rates[*neighbour(own.cell, axis, side)]) * own.volume;
    });
  }
  for (std::size_t i = 0; i < cells_.size(); ++i) cells_[i].volume += changes[i];
}

}  // namespace frkc::detail::discretise
