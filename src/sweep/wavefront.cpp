#include "sweep/wavefront.hpp"

#include <algorithm>
#include <utility>

namespace frkc::detail::sweep {
namespace {

Box moved_back(Box box, const Index& lag) {
  for (int axis = 1; axis < 3; ++axis) {
    box.begin[axis] -= lag[axis];
    box.end[axis] -= lag[axis];
  }
  return box;
}

}  // namespace

inline double* Wavefront::row_at(const Cursor& cursor, const Index& cell) const {
  return cursor.at(cell[plane_axis_] - around_.begin[plane_axis_],
                   cell[row_axis_] - around_.begin[row_axis_]) +
         (cell[0] - rings_.origin());
}

/// The rows must be evenly spaced.
[[gnu::always_inline]] inline void Wavefront::copy_ends_round(const Cursor& cursor,
                                                              std::int64_t first_y,
                                                              std::int64_t end_y,
                                                              std::int64_t z) const {
  const std::int64_t length = tile_.end[0];
  const std::int64_t reach = sweep_->tiled.kernel.reach[0];
  double* first = row_at(cursor, {0, first_y, z});
  const std::int64_t stride = cursor.row_stride;
  for (std::int64_t x = 0; x < reach; ++x) {
    for (std::int64_t row = 0; row < end_y - first_y; ++row) {
      first[row * stride + length + x] = first[row * stride + x];
      first[row * stride - 1 - x] = first[row * stride + length - 1 - x];
    }
  }
}

[[gnu::always_inline]] inline void Wavefront::call(Row& row, const Routine& routine,
                                                   std::size_t cursors, std::span<const Span> spans,
                                                   bool whole) {
  row.cursors = &cursors_[cursors];
  row.first_span = spans.data();
  row.end_span = spans.data() + spans.size();
  const std::int64_t y = row.cell[1] - around_.begin[1];
  row.plane = plane_axis_ == 1 ? y : row.cell[2] - around_.begin[2];
  row.row = plane_axis_ == 1 ? 0 : y;
  prefetcher_.deal(row, whole ? routine.fetches : 0);
  routine.run(row);
}

void Wavefront::wrap(const Step& step, std::int64_t first_y, std::int64_t rows) const {
  for (std::size_t i = step.cursors.written; i < step.cursors.end; ++i) {
    // The ring may end within a band.
    for (std::int64_t y = first_y; y < first_y + rows; ++y) {
      copy_ends_round(cursors_[i], y, y + 1, step.row.cell[2]);
    }
  }
}

/// Does the row at the step's cell, or a band's rows from there.
void Wavefront::compute_uneven(Step& step, std::int64_t rows) {
  const Phase& phase = *step.phase;
  const Coverage& coverage = sweep_->tiled.coverage;
  Row& row = step.row;
  const std::int64_t y = row.cell[1];
  const auto call_single = [&](std::span<const Span> spans, bool whole) {
    if (!spans.empty()) call(row, phase.single, step.cursors.single, spans, whole);
  };
  const Coverage::Band band = rows > 1 ? coverage.band(row.cell) : Coverage::Band();
  if (!band) {
    for (; row.cell[1] < y + rows; ++row.cell[1]) call_single(coverage.spans(row.cell), true);
    if (wraps_) wrap(step, y, rows);
    return;
  }
  const bool has_rest = band.has_rest();
  row.period = has_rest ? 0 : period_;
  call(row, phase.band, step.cursors.band, band.together(), true);
  for (int number = 0; has_rest && number < rows; ++number, ++row.cell[1]) {
    call_single(band.rest(number), false);
  }
  if (wraps_ && row.period == 0) wrap(step, y, rows);
}

[[gnu::always_inline]] inline void Wavefront::compute(Step& step, const Box& window) {
  const auto from = [&](int axis) {
    return std::max(window.begin[axis] - step.lag[axis], step.cells.begin[axis]);
  };
  const auto to = [&](int axis) {
    return std::min(window.end[axis] - step.lag[axis], step.cells.end[axis]);
  };
  const std::int64_t first_y = from(1);
  const std::int64_t end_y = to(1);
  if (first_y >= end_y) return;
  const std::int64_t first_z = from(2);
  const std::int64_t end_z = to(2);
  const std::int64_t end_of_even = std::min(end_y - height_ + 1, even_bands_.end[1]);
  const Coverage& coverage = sweep_->tiled.coverage;
  Row& row = step.row;
  // A band goes through the planes, where it finds most of its rows in the first-level cache.
  for (std::int64_t y = first_y; y < end_y;) {
    const bool even = y >= even_bands_.begin[1] && y < end_of_even;
    const bool fits = even || (y + height_ <= end_y && coverage.clears_walls_along_y(y));
    const std::int64_t rows = fits ? height_ : 1;
    for (std::int64_t z = first_z; z < end_z; ++z) {
      row.cell[1] = y;
      row.cell[2] = z;
      if (even && z >= even_bands_.begin[2] && z < even_bands_.end[2]) {
        row.period = period_;
        call(row, step.phase->band, step.cursors.band, even_spans_, true);
      } else {
        compute_uneven(step, rows);
      }
    }
    y += rows;
  }
}

void Wavefront::save_shell(const Sweep& sweep, const Box& tile, Buffer& shell) {
  loader_.begin(sweep, tile, shell);
  loader_.save_shell();
}

void Wavefront::begin(const Sweep& sweep, const Box& tile, Buffer& shell) {
  sweep_ = &sweep;
  loader_.begin(sweep, tile, shell);
  // On a small grid the layout takes as long as a stage, and most sweeps are like the last.
  const std::vector<Phase>& phases = sweep.tiled.kernel.phases;
  const Layout layout{sweep.tiled.tiling.serial,
                      phases.data(),
                      phases.back().context,
                      sweep.uniforms,
                      tile,
                      sweep.stages,
                      sweep.relay};
  if (layout != layout_) {
    layout_ = {};
    lay_out(tile);
    layout_ = layout;
  }
  window_ = around_;
  for (int axis = 1; axis < 3; ++axis) {
    window_.end[axis] = window_.begin[axis] + sweep.tiled.tiling.advance[axis];
  }
}

void Wavefront::lay_out(const Box& tile) {
  const Sweep& sweep = *sweep_;
  const RowKernel& kernel = sweep.tiled.kernel;
  tile_ = tile;
  loaded_ = sweep.loaded_for(tile);
  around_ = sweep.around(tile);
  wraps_ = sweep.wraps(tile);
  takes_rows_ = sweep.takes_rows(tile);
  const bool one_vector = kernel.reach[0] <= lanes_ && tile.extent(0) >= lanes_;
  period_ = wraps_ && one_vector && kernel.reach[0] > 0 ? tile.extent(0) : 0;
  plane_axis_ = sweep.domain.plane_axis();
  row_axis_ = sweep.domain.row_axis();
  lag_ = sweep.stages * kernel.reach;
  height_ = kernel.phases.back().band.run ? kernel.bands.height : 1;
  even_bands_ = sweep.tiled.coverage.even_bands();
  if (height_ == 1 || even_bands_.empty() || (wraps_ && period_ == 0)) {
    even_bands_.end = even_bands_.begin;
  } else {
    even_spans_ = sweep.tiled.coverage.band(even_bands_.begin).together();
  }
  rings_.lay_out(sweep, around_);
  lay_out_steps();
}

void Wavefront::run_first_rows(int thread) {
  while (window_.begin[1] < tile_.begin[1] + lag_[1]) advance(*this, thread);
}

void Wavefront::run_to_end(const Wavefront& after, int thread) {
  while (window_.begin[2] < tile_.end[2] + lag_[2]) advance(after, thread);
}

void Wavefront::advance(const Wavefront& after, int thread) {
  const Tiling& tiling = sweep_->tiled.tiling;
  const Box window = std::exchange(window_, next_window(window_));
  load(window.intersection(loaded_));
  const Box finished = moved_back(window, lag_).intersection(tile_);
  prefetcher_.clear();
  if (tiling.prefetches) {
    want(sweep_->loaded, window_.intersection(loaded_).intersection(sweep_->domain.block));
    want(sweep_->finished, finished);
  }
  prefetcher_.spread(std::ssize(steps_) * tiling.advance[2] *
                     std::max<std::int64_t>(1, tiling.advance[1] / height_));
  const std::int64_t reach = sweep_->tiled.kernel.reach[1];
  const bool near_an_end =
      window.begin[1] < tile_.begin[1] + lag_[1] || window.end[1] > tile_.end[1] - lag_[1] + reach;
  for (Step& step : steps_) {
    compute(step, window);
    if (near_an_end && step.handed > 0) hand_rows(step, window, after);
  }
  finish(finished, thread);
}

Box Wavefront::next_window(Box window) const {
  const Index& advance = sweep_->tiled.tiling.advance;
  const bool along_y = window.end[1] < tile_.end[1] + lag_[1];
  return moved_back(window, {0, along_y ? -advance[1] : window.begin[1] - around_.begin[1],
                             along_y ? 0 : -advance[2]});
}

void Wavefront::lay_out_steps() {
  const std::vector<Phase>& phases = sweep_->tiled.kernel.phases;
  steps_.clear();
  cursors_.clear();
  places_.resize(2 * phases.size());
  for (int stage = 0; stage < sweep_->stages; ++stage) {
    for (int number = 0; number < std::ssize(phases); ++number) {
      if (stage == 0 || !(phases[number].done_ahead || phases[number].once))
        add_step(stage, number);
    }
  }
}

void Wavefront::add_step(int stage, int number) {
  const RowKernel& kernel = sweep_->tiled.kernel;
  const Phase& phase = kernel.phases[number];
  Step& step = steps_.emplace_back(Step{&phase, stage});
  step.cells = sweep_->domain.clipped(
      grown(sweep_->needed(tile_, sweep_->stages - 1 - stage), phase.low, phase.high));
  if (wraps_) {
    step.cells.begin[0] = tile_.begin[0];
    step.cells.end[0] = tile_.end[0];
  }
  for (int axis = 1; axis < 3; ++axis) {
    step.lag[axis] = (stage + 1) * kernel.reach[axis] - phase.high[axis];
  }
  step.row.uniforms = sweep_->uniforms + stage * kernel.uniform_count;
  step.row.context = phase.context;
  step.row.origin = rings_.origin();
  step.row.component_stride = rings_.component_stride();
  step.row.begin = step.cells.begin[0] & -lanes_;
  step.row.end = (step.cells.end[0] + lanes_ - 1) & -lanes_;
  step.row.cell[0] = step.cells.begin[0];
  step.row.exact_end = step.cells.end[0];
  const bool hands = takes_rows_ || sweep_->relay;
  if (hands && &phase == &kernel.phases.back() && stage + 1 < sweep_->stages) {
    step.handed = 2 * kernel.reach[1];
  }
  // Every other stage has the same rings.
  Cursors& known = places_[2 * number + stage % 2];
  if (stage < 2) known = add_cursors(stage, number);
  step.cursors = known;
}

Wavefront::Cursors Wavefront::add_cursors(int stage, int number) {
  const Phase& phase = sweep_->tiled.kernel.phases[number];
  const auto add = [&](const RowReference& row) { cursors_.push_back(rings_.cursor(row, stage)); };
  Cursors places{.single = cursors_.size()};
  std::ranges::for_each(phase.single.rows, add);
  places.band = cursors_.size();
  if (phase.band.run) std::ranges::for_each(phase.band.rows, add);
  places.written = cursors_.size();
  for (const RowReference& row : phase.single.rows) {
    if (row.written) add(row);
  }
  places.end = cursors_.size();
  return places;
}

template <class Visit>
void Wavefront::for_each_slab(const Box& cells, Visit visit) const {
  if (cells.empty()) return;
  for (Box slab = cells; slab.begin[2] < cells.end[2]; ++slab.begin[2]) {
    slab.end[2] = slab.begin[2] + 1;
    for (slab.begin[1] = cells.begin[1]; slab.begin[1] < cells.end[1];
         slab.begin[1] = slab.end[1]) {
      const std::int64_t plane = slab.begin[plane_axis_] - around_.begin[plane_axis_];
      slab.end[1] = std::min(cells.end[1], slab.begin[1] + rings_.even_rows(plane));
      visit(slab);
    }
  }
}

void Wavefront::want(std::span<const double* const> arrays, const Box& cells) {
  const Box& block = sweep_->domain.block;
  const std::int64_t field_size = block.cells();
  for_each_row(cells, [&](Index row) {
    if (sweep_->tiled.coverage.spans(row).empty()) return;
    row[0] = rings_.origin();
    const std::int64_t offset = block.offset(row);
    for (const double* array : arrays) {
      for (int field = 0; field < sweep_->fields; ++field) {
        prefetcher_.add(array, offset + field * field_size);
      }
    }
  });
}

void Wavefront::load(const Box& window) {
  for_each_slab(window, [&](const Box& slab) {
    const Box cells = sweep_->tiled.coverage.trimmed(slab);
    if (cells.empty()) return;
    for (std::size_t number = 0; number < sweep_->streams.size(); ++number) {
      const Stream& stream = sweep_->streams[number];
      const auto cursor = [&](Role role, int field) {
        return rings_.cursor({role, stream.first_component + field}, 0);
      };
      Target target{{row_at(cursor(stream.target, 0), cells.begin), rings_.row_stride()}};
      if (stream.also_next) {
        target.to_twin = row_at(cursor(Role::next, 0), cells.begin) - target.rows.first;
      }
      loader_.load(number, cells, target, rings_.component_stride());
      for (int field = 0; wraps_ && stream.target != Role::next && field < sweep_->fields;
           ++field) {
        copy_ends_round(cursor(stream.target, field), slab.begin[1], slab.end[1], slab.begin[2]);
      }
    }
  });
}

/// Keeps the step's first rows as the window passes them, and puts those of the tile after it
/// beyond its last.
void Wavefront::hand_rows(const Step& step, const Box& window, const Wavefront& after) {
  const auto arrays = static_cast<std::int64_t>(step.cursors.end - step.cursors.written);
  const std::int64_t length = around_.extent(0);
  kept_rows_.reserve(sweep_->stages * arrays * step.handed * length);
  const auto for_rows_from = [&](std::int64_t first, auto copy) {
    const std::int64_t end = std::min(window.end[1] - step.lag[1], first + step.handed);
    for (std::int64_t y = std::max(window.begin[1] - step.lag[1], first); y < end; ++y) {
      for (std::int64_t array = 0; array < arrays; ++array) {
        copy(row_at(cursors_[step.cursors.written + array], {around_.begin[0], y, 0}),
             ((step.stage * arrays + array) * step.handed + y - first) * length);
      }
    }
  };
  if (sweep_->domain.periodic[1] || tile_.begin[1] > 0) {
    for_rows_from(step.cells.begin[1], [&](const double* live, std::int64_t kept) {
      std::copy_n(live, length, kept_rows_.data() + kept);
    });
  }
  if (!takes_rows_) return;
  for_rows_from(step.cells.end[1], [&](double* live, std::int64_t kept) {
    std::copy_n(after.kept_rows_.data() + kept, length, live);
  });
}

void Wavefront::finish(const Box& window, int thread) const {
  const Cursor last = rings_.cursor({Role::current}, sweep_->stages);
  const Cursor before_last = rings_.cursor({Role::next}, sweep_->stages);
  for_each_slab(window, [&](const Box& slab) {
    sweep_->cells.for_each_box(slab, [&](const Box& box) {
      sweep_->sink({thread, box.begin, box.extent(0), box.extent(1), row_at(last, box.begin),
                    row_at(before_last, box.begin), rings_.component_stride(),
                    rings_.row_stride()});
    });
  });
}

}  // namespace frkc::detail::sweep
