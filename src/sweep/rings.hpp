// The rows of a tile that are alive during a sweep, and where each is kept.
#pragma once

#include <array>
#include <vector>

#include "support/buffer.hpp"
#include "sweep/sweep.hpp"

namespace frkc::detail::sweep {

/// A ring of planes, in which a row holds the cells of each of a stage's arrays and of each scratch
/// array in turn. In 2-D a plane is one row. Cursors count their planes and rows from the first
/// that the tile reads.
class Rings {
 public:
  void lay_out(const Sweep& sweep, const Box& around);

  /// Also for a fixed array. It is good until the next lay_out().
  [[nodiscard]] Cursor cursor(const RowReference& reference, int stage) const;
  /// The x that a cursor's rows start at.
  [[nodiscard]] std::int64_t origin() const { return origin_; }
  [[nodiscard]] std::int64_t component_stride() const { return pitch_; }
  /// From a row to the next along y.
  [[nodiscard]] std::int64_t row_stride() const { return row_stride_; }
  /// How many rows along y, from this plane's on, lie that far apart. In 2-D the ring ends them.
  [[nodiscard]] std::int64_t even_rows(std::int64_t plane) const {
    return plane_axis_ == 1 ? planes_ - (plane + padding_[1]) % planes_ : around_.extent(1);
  }

 private:
  /// Its places among the arrays of a row, in even and in odd stages.
  using Places = std::array<std::int64_t, 2>;

  void add_table(std::int64_t planes, std::int64_t stride);

  const RowKernel* kernel_ = nullptr;
  Box around_;
  int plane_axis_ = 1;
  int row_axis_ = 2;
  std::int64_t origin_ = 0;
  Index padding_{0, 0, 0};
  std::int64_t pitch_ = 0;
  std::int64_t row_stride_ = 0;
  std::int64_t planes_ = 0;
  std::vector<Places> scratch_;
  /// A table for the ring, and one for each fixed array.
  std::vector<std::int64_t> plane_offsets_;
  std::int64_t table_size_ = 0;
  Buffer storage_;
};

}  // namespace frkc::detail::sweep
