#include "sweep/domain.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <string>

namespace frkc::detail::sweep {
namespace {

Communicator* serial_world() {
  static Communicator world;  // has no state
  return &world;
}

/// The split with the least halo. A cut across x counts double, as it shortens the vector loops.
Index best_split(const Index& cells, std::int64_t ranks) {
  Index best{0, 0, 0};
  double least = std::numeric_limits<double>::infinity();
  for (std::int64_t x = 1; x <= std::min(ranks, cells[0]); ++x) {
    if (ranks % x != 0) continue;
    for (std::int64_t y = 1; y <= std::min(ranks / x, cells[1]); ++y) {
      const Index split{x, y, ranks / x / y};
      if (ranks / x % y != 0 || split[2] > cells[2]) continue;
      double halo = 0;
      for (int axis = 0; axis < 3; ++axis) {
        halo += (axis == 0 ? 2.0 : 1.0) * double(split[axis] - 1) / double(cells[axis]);
      }
      if (halo < least) {
        least = halo;
        best = split;
      }
    }
  }
  return best;
}

}  // namespace

Domain::Domain(int axes, const Index& size, const std::array<bool, 3>& wraps, Communicator* ranks)
    : dimensions(axes), cells(size), periodic(wraps), world(ranks ? ranks : serial_world()) {
  split = best_split(cells, world->size());
  if (split[0] == 0) {
    std::string shape = std::to_string(cells[0]);
    for (int axis = 1; axis < dimensions; ++axis) shape += " x " + std::to_string(cells[axis]);
    const bool too_many = world->size() > Box{.end = cells}.cells();
    throw std::invalid_argument(std::string(too_many ? "more ranks than cells: " : "") +
                                "a grid of " + shape + " cells cannot be split into " +
                                std::to_string(world->size()) + " blocks; use fewer ranks");
  }
  const std::int64_t rank = world->rank();
  place = {rank % split[0], rank / split[0] % split[1], rank / split[0] / split[1]};
  block = block_at(place);
}

Box Domain::block_at(const Index& where) const {
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    box.begin[axis] = where[axis] * cells[axis] / split[axis];
    box.end[axis] = (where[axis] + 1) * cells[axis] / split[axis];
  }
  return box;
}

int Domain::rank_at(const Index& where) const {
  return static_cast<int>(Box{.end = split}.offset(where));
}

std::int64_t Domain::number(const Index& cell) const {
  return Box{.end = cells}.offset({wrapped(0, cell[0]), wrapped(1, cell[1]), wrapped(2, cell[2])});
}

std::vector<Stretch> Domain::stretches(int axis, const Box& box) const {
  std::vector<Stretch> all;
  for (std::int64_t cell = box.begin[axis]; cell < box.end[axis]; cell = all.back().end) {
    const std::int64_t source = wrapped(axis, cell);
    Index owner{0, 0, 0};
    owner[axis] = ((source + 1) * split[axis] - 1) / cells[axis];
    const std::int64_t end = std::min(box.end[axis], cell + block_at(owner).end[axis] - source);
    all.push_back({cell, end, source, owner[axis]});
  }
  return all;
}

}  // namespace frkc::detail::sweep
