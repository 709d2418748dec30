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
  /// The work on several rows along y: what they share, and what is left of each.
  class Band {
   public:
    Band() = default;
    Band(const Coverage& coverage, std::size_t list) : coverage_(&coverage), list_(list) {}
    explicit operator bool() const { return coverage_ != nullptr; }
    [[nodiscard]] std::span<const Span> together() const { return coverage_->list(list_); }
    [[nodiscard]] bool has_rest() const {
      return coverage_->starts_[list_ + 1] <
             coverage_->starts_[list_ + 1 + coverage_->bands_.height];
    }
    [[nodiscard]] std::span<const Span> rest(int row) const {
      return coverage_->list(list_ + 1 + row);
    }

   private:
    const Coverage* coverage_ = nullptr;
    std::size_t list_ = 0;
  };

  /// Whole vectors, marked with the walls that they meet: those of the grid within `wall_reach`
  /// cells, and those of the mask within one. `inside` has a Mark for the box and one cell more.
  static Coverage of_vectors(const Domain& domain, const Box& box, const FixedArray* inside,
                             std::int64_t wall_reach = 1, Bands bands = {});
  /// Exactly the cells of this rank that are inside.
  static Coverage of_cells(const Domain& domain, const FixedArray* inside);

  [[nodiscard]] bool masked() const { return masked_; }
  [[nodiscard]] std::span<const Span> spans(const Index& cell) const {
    return list(masked_ ? row_number(cell) : std::size_t{near_wall(cell, 1) || near_wall(cell, 2)});
  }
  /// Of a band that starts at this y.
  [[nodiscard]] bool clears_walls_along_y(std::int64_t y) const {
    return y >= clear_.begin[1] && y + bands_.height <= clear_.end[1];
  }
  /// The band that starts in this row, unless its rows share nothing.
  [[nodiscard]] Band band(const Index& cell) const {
    const bool clear = clears_walls_along_y(cell[1]) && !near_wall(cell, 2);
    const std::size_t first = first_band_ + (masked_ ? row_number(cell) * (1 + bands_.height) : 0);
    return clear && !list(first).empty() ? Band(*this, first) : Band();
  }
  /// The rows in which one and the same band starts, with no rest. It may be empty.
  [[nodiscard]] Box even_bands() const;
  /// The box, less the ends along x where none of its rows has a span.
  [[nodiscard]] Box trimmed(const Box& box) const;
  /// Visits what is covered of a box in one plane of constant z, as boxes.
  template <class Visit>
  void for_each_box(const Box& slab, Visit visit) const {
    if (!masked_) return visit(slab);
    for_each_row(slab, [&](const Index& row) {
      for (const Span& span : spans(row)) {
        const Box run =
            slab.intersection({{span.begin, row[1], row[2]}, {span.end, row[1] + 1, row[2] + 1}});
        if (!run.empty()) visit(run);
      }
    });
  }

 private:
  [[nodiscard]] std::span<const Span> list(std::size_t number) const {
    return {spans_.data() + starts_[number], spans_.data() + starts_[number + 1]};
  }
  [[nodiscard]] std::size_t row_number(const Index& cell) const {
    return (cell[2] - box_.begin[2]) * box_.extent(1) + cell[1] - box_.begin[1];
  }
  [[nodiscard]] bool near_wall(const Index& cell, int axis) const {
    return cell[axis] < clear_.begin[axis] || cell[axis] >= clear_.end[axis];
  }
  void add_bands(Bands bands);
  void add_band(std::span<const std::size_t> rows);
  void append(const Span& span);
  void end_list() { starts_.push_back(spans_.size()); }

  Box box_;
  Box clear_;  ///< the cells that meet no wall of the grid
  bool masked_ = false;
  /// With a mask, a list for each row; else one for inner rows and one for rows along a wall.
  std::vector<std::size_t> starts_{0};
  std::vector<Span> spans_;
  /// Then come the lists of each band: with a mask one starts in each row, else there is one.
  std::size_t first_band_ = 0;
  Bands bands_;
};

}  // namespace frkc::detail::sweep
