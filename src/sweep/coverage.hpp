// Which cells of each row a sweep computes, and which walls they may meet.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernel/row_kernel.hpp"
#include "sweep/domain.hpp"

namespace frkc::detail::sweep {

/// Which cells of each row of a box need work. `inside` is 0 outside the mask, or null.
class Coverage {
 public:
  /// Whole vectors, marked with the walls that they meet: those of the grid within `wall_reach`
  /// cells, and those of the mask within one. `inside` covers the box and one cell more.
  static Coverage of_vectors(const Domain& domain, const Box& box, const FixedArray* inside,
                             std::int64_t wall_reach = 1);
  /// Exactly the cells of this rank that are inside.
  static Coverage of_cells(const Domain& domain, const FixedArray* inside);

  [[nodiscard]] std::span<const Span> spans(const Index& cell) const {
    const std::size_t list =
        masked_ ? (cell[2] - box_.begin[2]) * box_.extent(1) + cell[1] - box_.begin[1]
                : std::size_t{near_wall(cell, 1) || near_wall(cell, 2)};
    return {spans_.data() + starts_[list], spans_.data() + starts_[list + 1]};
  }

 private:
  [[nodiscard]] bool near_wall(const Index& cell, int axis) const {
    return cell[axis] < clear_.begin[axis] || cell[axis] >= clear_.end[axis];
  }
  void append(const Span& span);
  void end_list() { starts_.push_back(spans_.size()); }

  Box box_;
  Box clear_;  ///< the cells that meet no wall of the grid
  bool masked_ = false;
  /// With a mask, a list for each row; else one for inner rows and one for rows along a wall.
  std::vector<std::size_t> starts_{0};
  std::vector<Span> spans_;
};

}  // namespace frkc::detail::sweep
