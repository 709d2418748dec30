#include "sweep/rings.hpp"

#include <algorithm>

namespace frkc::detail::sweep {

void Rings::add_table(std::int64_t planes, std::int64_t stride) {
  const std::size_t first = plane_offsets_.size();
  plane_offsets_.resize(first + table_size_);
  for (std::int64_t entry = 0, plane = 0; entry < table_size_; ++entry) {
    plane_offsets_[first + entry] = plane * stride;
    if (++plane == planes) plane = 0;
  }
}

void Rings::lay_out(const Sweep& sweep, const Box& around) {
  const RowKernel& kernel = *(kernel_ = &sweep.tiled.kernel);
  around_ = around;
  plane_axis_ = sweep.domain.plane_axis();
  row_axis_ = sweep.domain.row_axis();
  origin_ = round_down(around.begin[0], max_lanes);
  padding_ = kernel.reach;
  padding_[0] = round_up(padding_[0], max_lanes);
  // Neighbouring rows share their padding. An odd number of cache lines spreads them over the sets.
  pitch_ = (round_up(around.end[0], max_lanes) - origin_ + padding_[0]) | max_lanes;
  std::int64_t arrays = kernel.state_arrays() * kernel.components;
  scratch_.clear();
  for (const int writer : kernel.scratch_writers) {
    const int copies = scratch_copies(kernel, writer);
    scratch_.push_back({arrays, arrays + copies - 1});
    arrays += copies;
  }
  row_stride_ = arrays * pitch_;
  const std::int64_t plane_size =
      row_stride_ * (around.extent(row_axis_) + 2 * padding_[row_axis_]);
  table_size_ = around.extent(plane_axis_) + 2 * padding_[plane_axis_];
  const std::int64_t advance = sweep.tiled.tiling.advance[plane_axis_];
  planes_ = std::min(table_size_, (sweep.stages + 1) * kernel.reach[plane_axis_] + advance);
  const std::int64_t size = padding_[0] + planes_ * plane_size;

  plane_offsets_.clear();
  add_table(planes_, plane_size);
  for (const auto& array : kernel.fixed) add_table(table_size_, array->stride[plane_axis_]);
  // On small pages, a ring that fills much of the cache would crowd some of its sets.
  const bool large = size > Buffer::huge_page_size / 16 && sweep.tiled.tiling.prefetches;
  storage_.reserve(large ? round_up(size, Buffer::huge_page_size) : size);
}

Cursor Rings::cursor(const RowReference& reference, int stage) const {
  const Index shift{0, reference.dy, reference.dz};
  if (reference.role == Role::fixed) {
    const FixedArray& array = *kernel_->fixed[reference.index];
    const Index corner{origin_, around_.begin[1] + shift[1], around_.begin[2] + shift[2]};
    const std::size_t table = 1 + reference.index;
    return {&array.at(corner), &plane_offsets_[table * table_size_], array.stride[row_axis_]};
  }
  if (reference.role == Role::next_scratch) ++stage;
  int role = static_cast<int>(reference.role);
  if (role < 2) role ^= stage % 2;
  const std::int64_t array = reference.role >= Role::scratch
                                 ? scratch_[reference.index][stage % 2]
                                 : role * kernel_->components + reference.index;
  return {storage_.data() + padding_[0] + (padding_[row_axis_] + shift[row_axis_]) * row_stride_ +
              array * pitch_,
          plane_offsets_.data() + padding_[plane_axis_] + shift[plane_axis_], row_stride_};
}

}  // namespace frkc::detail::sweep
