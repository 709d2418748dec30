#include "sweep/wavefront.hpp"

#include <algorithm>

#include "sweep/machine.hpp"

namespace frkc::detail::sweep {
namespace {

constexpr int state_rings = 4;

}  // namespace

void Wavefront::save_shell(const Sweep& sweep, const Box& tile, std::vector<double>& shell) {
  loader_.begin(sweep, tile, shell);
  loader_.save_shell();
}

void Wavefront::run(const Sweep& sweep, const Box& tile, std::vector<double>& shell, int thread) {
  sweep_ = &sweep;
  tile_ = tile;
  around_ = sweep.around(tile);
  plane_axis_ = sweep.domain.plane_axis();
  row_axis_ = sweep.domain.row_axis();
  loader_.begin(sweep, tile, shell);
  lay_out_rings();
  lay_out_steps();

  const std::int64_t lag = sweep.stages * sweep.plan.kernel.reach[plane_axis_];
  for (std::int64_t front = around_.begin[plane_axis_]; front < tile.end[plane_axis_] + lag;
       ++front) {
    if (front < around_.end[plane_axis_]) load(front);
    for (Step& step : steps_) {
      const std::int64_t plane = front - step.lag;
      if (plane >= step.cells.begin[plane_axis_] && plane < step.cells.end[plane_axis_]) {
        compute(step, plane);
      }
    }
    if (front - lag >= tile.begin[plane_axis_]) finish(front - lag, thread);
  }
}

void Wavefront::lay_out_rings() {
  const RowKernel& kernel = sweep_->plan.kernel;
  origin_ = round_down(around_.begin[0], max_lanes);
  padding_ = kernel.reach;
  padding_[0] = round_up(padding_[0], max_lanes);
  // Neighbouring rows share their padding. An odd number of cache lines spreads them over the sets.
  pitch_ = (round_up(around_.end[0], max_lanes) - origin_ + padding_[0]) | max_lanes;
  const std::int64_t plane_size = pitch_ * (around_.extent(row_axis_) + 2 * padding_[row_axis_]);
  table_size_ = around_.extent(plane_axis_) + 2 * padding_[plane_axis_];

  plane_offsets_.clear();
  const auto add_table = [this](std::int64_t planes, std::int64_t stride) {
    for (std::int64_t entry = 0, plane = 0; entry < table_size_; ++entry) {
      plane_offsets_.push_back(plane * stride);
      if (++plane == planes) plane = 0;
    }
  };
  rings_.clear();
  std::int64_t size = padding_[0];
  const std::int64_t planes =
      std::min(table_size_, (sweep_->stages + 1) * kernel.reach[plane_axis_] + 1);
  add_table(planes, plane_size * kernel.components);
  for (int ring = 0; ring < state_rings; ++ring) {
    rings_.push_back({size, 0, kernel.components});
    if (ring < 2 || kernel.anchored) size += planes * plane_size * kernel.components;
  }
  for (const int writer : kernel.scratch_writers) {
    const Pass& pass = kernel.passes[writer];
    const std::int64_t kept = pass.low[plane_axis_] + pass.high[plane_axis_] + 1;
    add_table(kept, plane_size);
    // A plane that is used at once can serve every stage.
    rings_.push_back({size, kept == 1 ? 0 : kept * plane_size, 1});
    size += kept == 1 ? plane_size : sweep_->stages * kept * plane_size;
  }
  for (const auto& array : kernel.fixed) add_table(table_size_, array->stride[plane_axis_]);
  storage_.reserve(size);
}

Wavefront::Cursor Wavefront::cursor(const RowReference& reference, int stage) const {
  const RowKernel& kernel = sweep_->plan.kernel;
  const Index shift{0, reference.dy, reference.dz};
  if (reference.source == Source::fixed) {
    const FixedArray& array = *kernel.fixed[reference.index];
    const Index corner{origin_, around_.begin[1] + shift[1], around_.begin[2] + shift[2]};
    const std::size_t table = 1 + kernel.scratch_writers.size() + reference.index;
    return {const_cast<double*>(array.values.data()) + array.offset(corner),
            &plane_offsets_[table * table_size_], array.stride[row_axis_]};
  }
  const bool scratch = reference.source == Source::scratch;
  int number = scratch ? state_rings + reference.index : static_cast<int>(reference.source);
  if (number < 2) number ^= stage % 2;
  const Ring& ring = rings_[number];
  const std::int64_t row_stride = ring.components * pitch_;
  const std::int64_t table = scratch ? 1 + reference.index : 0;
  return {storage_.data() + ring.start + stage * ring.stage_stride +
              (padding_[row_axis_] + shift[row_axis_]) * row_stride +
              (scratch ? 0 : reference.index * pitch_),
          &plane_offsets_[table * table_size_ + padding_[plane_axis_] + shift[plane_axis_]],
          row_stride};
}

void Wavefront::lay_out_steps() {
  const RowKernel& kernel = sweep_->plan.kernel;
  const std::int64_t width = lanes();
  for (const Pass& pass : kernel.passes) {
    row_data_.resize(std::max(row_data_.size(), pass.rows.size()));
  }
  steps_.clear();
  cursors_.clear();
  for (int stage = 0; stage < sweep_->stages; ++stage) {
    const Box needed = grown(tile_, (sweep_->stages - 1 - stage) * kernel.reach);
    for (const Pass& pass : kernel.passes) {
      const Box cells = sweep_->domain.clipped(grown(needed, pass.low, pass.high));
      const Row row{.data = row_data_.data(),
                    .uniforms = sweep_->uniforms + stage * kernel.uniform_count,
                    .context = pass.context,
                    .origin = origin_,
                    .begin = cells.begin[0] & -width,
                    .end = (cells.end[0] + width - 1) & -width,
                    .cell = cells.begin,
                    .exact_end = cells.end[0]};
      steps_.push_back({&pass, (stage + 1) * kernel.reach[plane_axis_] - pass.high[plane_axis_],
                        cells, cursors_.size(), row});
      for (const RowReference& reference : pass.rows) cursors_.push_back(cursor(reference, stage));
    }
  }
}

void Wavefront::load(std::int64_t plane) {
  const std::int64_t ring_plane = plane - around_.begin[plane_axis_];
  Index cell{0, 0, 0};
  cell[plane_axis_] = plane;
  for (std::int64_t row = 0; row < around_.extent(row_axis_); ++row) {
    cell[row_axis_] = around_.begin[row_axis_] + row;
    if (sweep_->plan.coverage.spans(cell).empty()) continue;
    for (std::size_t number = 0; number < sweep_->streams.size(); ++number) {
      const Stream& stream = sweep_->streams[number];
      double* target = cursor({stream.target, stream.first_component}, 0).at(ring_plane, row);
      loader_.load(number, cell, target, origin_, pitch_);
      if (stream.also_next) {
        std::copy_n(target, sweep_->fields * pitch_,
                    cursor({Source::next, stream.first_component}, 0).at(ring_plane, row));
      }
    }
  }
}

void Wavefront::compute(Step& step, std::int64_t plane) {
  const Cursor* cursors = &cursors_[step.first_cursor];
  const std::size_t count = step.pass->rows.size();
  double** data = row_data_.data();
  Row& row = step.row;
  row.cell[plane_axis_] = plane;
  const std::int64_t ring_plane = plane - around_.begin[plane_axis_];
  for (std::int64_t at = step.cells.begin[row_axis_]; at < step.cells.end[row_axis_]; ++at) {
    row.cell[row_axis_] = at;
    const std::span<const Span> spans = sweep_->plan.coverage.spans(row.cell);
    if (spans.empty()) continue;
    row.first_span = spans.data();
    row.end_span = spans.data() + spans.size();
    const std::int64_t ring_row = at - around_.begin[row_axis_];
    for (std::size_t i = 0; i < count; ++i) data[i] = cursors[i].at(ring_plane, ring_row);
    step.pass->run(row);
  }
}

void Wavefront::finish(std::int64_t plane, int thread) const {
  const Cursor last = cursor({Source::current}, sweep_->stages);
  const Cursor before_last = cursor({Source::next}, sweep_->stages);
  const std::int64_t ring_plane = plane - around_.begin[plane_axis_];
  FinishedRun run{.thread = thread, .component_stride = pitch_};
  run.cell[plane_axis_] = plane;
  for (std::int64_t at = tile_.begin[row_axis_]; at < tile_.end[row_axis_]; ++at) {
    run.cell[row_axis_] = at;
    const std::int64_t ring_row = at - around_.begin[row_axis_];
    for (const Span& span : sweep_->cells.spans(run.cell)) {
      run.cell[0] = std::max(span.begin, tile_.begin[0]);
      run.count = std::min(span.end, tile_.end[0]) - run.cell[0];
      if (run.count <= 0) continue;
      run.last = last.at(ring_plane, ring_row) + (run.cell[0] - origin_);
      run.before_last = before_last.at(ring_plane, ring_row) + (run.cell[0] - origin_);
      sweep_->sink(run);
    }
  }
}

}  // namespace frkc::detail::sweep
