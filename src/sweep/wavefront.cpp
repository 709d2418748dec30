#include "sweep/wavefront.hpp"

#include <algorithm>

#include "support/machine.hpp"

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

  const std::int64_t lag = sweep.stages * sweep.tiled.kernel.reach[plane_axis_];
  const std::int64_t advance = sweep.tiled.tiling.advance;
  const auto planes_of = [&](const Box& box, std::int64_t first) {
    return std::pair{std::max(first, box.begin[plane_axis_]),
                     std::min(first + advance, box.end[plane_axis_])};
  };
  for (std::int64_t front = around_.begin[plane_axis_]; front < tile.end[plane_axis_] + lag;
       front += advance) {
    for (auto [plane, end] = planes_of(around_, front); plane < end; ++plane) load(plane);
    prefetcher_.clear();
    want(sweep.finished, tile, front - lag);
    want(sweep.loaded, around_, front + advance);
    prefetcher_.spread(std::ssize(steps_) * advance * tile.extent(row_axis_));
    for (Step& step : steps_) {
      for (auto [plane, end] = planes_of(step.cells, front - step.lag); plane < end; ++plane) {
        compute(step, plane);
      }
    }
    for (auto [plane, end] = planes_of(tile, front - lag); plane < end; ++plane) {
      finish(plane, thread);
    }
  }
}

void Wavefront::lay_out_rings() {
  const RowKernel& kernel = sweep_->tiled.kernel;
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
  const std::int64_t advance = sweep_->tiled.tiling.advance;
  const std::int64_t planes =
      std::min(table_size_, (sweep_->stages + 1) * kernel.reach[plane_axis_] + advance);
  add_table(planes, plane_size * kernel.components);
  for (int ring = 0; ring < state_rings; ++ring) {
    rings_.push_back({size, 0, kernel.components});
    if (ring < 2 || kernel.anchored) size += planes * plane_size * kernel.components;
  }
  for (const int writer : kernel.scratch_writers) {
    const Phase& phase = kernel.phases[writer];
    const std::int64_t kept = phase.low[plane_axis_] + phase.high[plane_axis_] + advance;
    add_table(kept, plane_size);
    // Planes that are used at once can serve every stage.
    rings_.push_back({size, kept == advance ? 0 : kept * plane_size, 1});
    size += kept == advance ? kept * plane_size : sweep_->stages * kept * plane_size;
  }
  for (const auto& array : kernel.fixed) add_table(table_size_, array->stride[plane_axis_]);
  storage_.reserve(size);
}

Cursor Wavefront::cursor(const RowReference& reference, int stage) const {
  const RowKernel& kernel = sweep_->tiled.kernel;
  const Index shift{0, reference.dy, reference.dz};
  if (reference.role == Role::fixed) {
    const FixedArray& array = *kernel.fixed[reference.index];
    const Index corner{origin_, around_.begin[1] + shift[1], around_.begin[2] + shift[2]};
    const std::size_t table = 1 + kernel.scratch_writers.size() + reference.index;
    return {&array.at(corner), &plane_offsets_[table * table_size_], array.stride[row_axis_]};
  }
  const bool scratch = reference.role == Role::scratch;
  int number = scratch ? state_rings + reference.index : static_cast<int>(reference.role);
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
  const RowKernel& kernel = sweep_->tiled.kernel;
  const std::int64_t width = lanes();
  std::size_t rows = 0;
  for (const Phase& phase : kernel.phases) rows += phase.rows.size();
  steps_.clear();
  cursors_.clear();
  cursors_.reserve(rows * sweep_->stages);
  for (int stage = 0; stage < sweep_->stages; ++stage) {
    const Box needed = sweep_->needed(tile_, sweep_->stages - 1 - stage);
    for (const Phase& phase : kernel.phases) {
      const Box cells = sweep_->domain.clipped(grown(needed, phase.low, phase.high));
      const Row row{{.cursors = cursors_.data() + cursors_.size(),
                     .uniforms = sweep_->uniforms + stage * kernel.uniform_count,
                     .context = phase.context,
                     .origin = origin_,
                     .begin = cells.begin[0] & -width,
                     .end = (cells.end[0] + width - 1) & -width},
                    cells.begin,
                    cells.end[0]};
      steps_.push_back(
          {&phase, (stage + 1) * kernel.reach[plane_axis_] - phase.high[plane_axis_], cells, row});
      for (const RowReference& reference : phase.rows) cursors_.push_back(cursor(reference, stage));
    }
    if (sweep_->wraps(tile_)) steps_.back().wrapped = cursor({Role::next}, stage);
  }
}

/// Asks for one turn's planes of the arrays.
void Wavefront::want(std::span<const double* const> arrays, Box cells, std::int64_t first_plane) {
  const Box& block = sweep_->domain.block;
  Box planes = block;
  planes.begin[plane_axis_] = first_plane;
  planes.end[plane_axis_] = first_plane + sweep_->tiled.tiling.advance;
  cells = cells.intersection(block).intersection(planes);
  if (cells.empty() || sweep_->domain.dimensions == 1) return;
  for (const double* array : arrays) {
    for (int field = 0; field < sweep_->fields; ++field, array += block.cells()) {
      for_each_row(cells, [&](const Index& row) {
        if (sweep_->tiled.coverage.spans(row).empty()) return;
        prefetcher_.add(array + block.offset(row), cells.extent(0));
      });
    }
  }
}

void Wavefront::load(std::int64_t plane) {
  const std::int64_t ring_plane = plane - around_.begin[plane_axis_];
  Index cell{0, 0, 0};
  cell[plane_axis_] = plane;
  for (std::int64_t row = 0; row < around_.extent(row_axis_); ++row) {
    cell[row_axis_] = around_.begin[row_axis_] + row;
    if (sweep_->tiled.coverage.spans(cell).empty()) continue;
    for (std::size_t number = 0; number < sweep_->streams.size(); ++number) {
      const Stream& stream = sweep_->streams[number];
      double* target = cursor({stream.target, stream.first_component}, 0).at(ring_plane, row);
      loader_.load(number, cell, target, origin_, pitch_);
      if (stream.also_next) {
        std::copy_n(target, sweep_->fields * pitch_,
                    cursor({Role::next, stream.first_component}, 0).at(ring_plane, row));
      }
    }
  }
}

inline void Wavefront::compute(Step& step, std::int64_t plane) {
  Row& row = step.row;
  row.cell[plane_axis_] = plane;
  row.plane = plane - around_.begin[plane_axis_];
  for (std::int64_t at = step.cells.begin[row_axis_]; at < step.cells.end[row_axis_]; ++at) {
    row.cell[row_axis_] = at;
    const std::span<const Span> spans = sweep_->tiled.coverage.spans(row.cell);
    if (spans.empty()) continue;
    row.first_span = spans.data();
    row.end_span = spans.data() + spans.size();
    row.row = at - around_.begin[row_axis_];
    prefetcher_.fetch();
    step.phase->run(row);
    if (step.wrapped.base) copy_ends_round(step.wrapped.at(row.plane, row.row) - origin_);
  }
}

inline void Wavefront::copy_ends_round(double* first_cell) const {
  const RowKernel& kernel = sweep_->tiled.kernel;
  const std::int64_t length = tile_.extent(0);
  for (std::int64_t x = 0; x < kernel.reach[0]; ++x) {
    double* row = first_cell;
    for (int component = 0; component < kernel.components; ++component, row += pitch_) {
      row[length + x] = row[x];
      row[-1 - x] = row[length - 1 - x];
    }
  }
}

void Wavefront::finish(std::int64_t plane, int thread) const {
  const Cursor last = cursor({Role::current}, sweep_->stages);
  const Cursor before_last = cursor({Role::next}, sweep_->stages);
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
