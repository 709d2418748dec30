#include "sweep/grid_executor.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "support/machine.hpp"
#include "support/random.hpp"
#include "sweep/team.hpp"

namespace frkc::detail::sweep {
namespace {

RowSink row_by_row(const RowSink& sink) {
  return [&sink](const FinishedRun& runs) {
    FinishedRun run = runs;
    run.rows = 1;
    for (std::int64_t row = 0; row < runs.rows; ++row, ++run.cell[1]) {
      run.last = runs.last + row * runs.row_stride;
      run.before_last = runs.before_last + row * runs.row_stride;
      sink(run);
    }
  };
}

}  // namespace

GridExecutor::GridExecutor(const Domain& domain, int fields, const FixedArray* inside, int threads)
    : domain_(domain),
      fields_(fields),
      threads_(useful_threads(domain.block.cells() * fields, threads)),
      cells_(Coverage::of_cells(domain, inside)),
      slots_(domain.block.cells() * fields, inside != nullptr),
      sweeper_(domain, cells_, fields) {
  std::int64_t count = 0;
  for_each_row(domain.block, [&](const Index& row) {
    for (const Span& span : cells_.spans(row)) count += span.end - span.begin;
  });
  domain.world->sum({&count, 1});
  size_ = count * fields;
}

double GridExecutor::epsilon() const { return std::numeric_limits<double>::epsilon(); }

void GridExecutor::set_tolerances(double rtol, std::span<const double> atol) {
  if (atol.size() != 1 && std::ssize(atol) != domain_.block.cells() * fields_) {
    throw std::invalid_argument("atol needs one value, or one for each unknown");
  }
  tolerances_ = {rtol, {atol.begin(), atol.end()}};
  if (atol.size() > 1) tolerances_.stretch = 1;
}

void GridExecutor::set_field_tolerances(std::span<const double> of_errors,
                                        std::span<const double> of_norms) {
  tolerances_.stretch = domain_.block.cells();
  tolerances_.absolute.assign(of_errors.begin(), of_errors.end());
  error_tolerances_ = tolerances_;
  tolerances_.absolute.assign(of_norms.begin(), of_norms.end());
}

std::vector<Peaks> GridExecutor::peaks() const {
  std::vector<Peaks> all(fields_);
  for (const Tally& tally : tallies_) {
    for (int field = 0; field < fields_; ++field) merge(tally.peaks[field], all[field]);
  }
  static_assert(sizeof(Peaks) % sizeof(double) == 0);
  domain_.world->maximum({&all[0].scaled, all.size() * sizeof(Peaks) / sizeof(double)});
  return all;
}

std::span<double> GridExecutor::values(Slot slot) {
  return {slots_.writable(slot, 0), static_cast<std::size_t>(domain_.block.cells() * fields_)};
}

Outcome<double> GridExecutor::run(const Work<double>& work) {
  return {Reply::ok, execute(work, false)};
}

Reply GridExecutor::evaluate(Part part, double time, const Combination<double>& state,
                             Slot target) {
  evaluate_into(part, time, state, {target, Combination<double>(last_stage)}, std::nullopt);
  return Reply::ok;
}

double GridExecutor::evaluate_and_measure(Part part, double time, const Combination<double>& state,
                                          const Assignment<double>& result, Slot scale) {
  const Norm<double> norm{Combination<double>(result.target), {scale, no_slot}};
  return made_accurate(evaluate_into(part, time, state, result, norm));
}

double GridExecutor::evaluate_into(Part part, double time, const Combination<double>& state,
                                   const Assignment<double>& result,
                                   const std::optional<Norm<double>>& norm) {
  // From Z(-1) = 0, this stage gives exactly f, so no second kernel is needed.
  const Stage<double> stage{.time = time, .length = 1, .previous_weight = 1};
  return execute(
      {.start = state, .stages = {&stage, 1}, .results = {&result, 1}, .error = norm, .part = part},
      true);
}

double GridExecutor::execute(const Work<double>& work, bool evaluation) {
  Carry carry;
  if (work.stages.empty()) {
    plan_epilogue(work, carry);
    apply_epilogue();
  } else {
    const bool anchored = work.anchor != no_slot;
    const auto has_slope = [](const Stage<double>& stage) { return stage.slope_weight != 0; };
    const TiledKernel& chosen =
        kernel_for({work.part, work.complex, anchored,
                    anchored && std::ranges::any_of(work.stages, has_slope)},
                   work.stages.size());
    plan_streams(work, evaluation, chosen.kernel.sloped);
    std::span<const Stage<double>> left = work.stages;
    if (measures_stages()) {
      sweep_measured(chosen, left, carry);
      left = left.last(1);
    }
    const std::int64_t depth = chosen.tiling.depth;
    for (std::int64_t sweeps = round_up(std::ssize(left), depth) / depth; sweeps > 1; --sweeps) {
      const std::size_t count = left.size() / sweeps;
      sweep_to_carry(chosen, left.first(count), carry, work.complex);
      left = left.subspan(count);
    }
    plan_epilogue(work, carry);
    if (evaluation && work.error) epilogue_.measure->tolerances = &tolerances_;
    sweep_to_epilogue(chosen, left);
  }
  for (Buffer& buffer : carry) slots_.give_back(buffer);
  for (Buffer& buffer : dropped_) slots_.give_back(buffer);
  dropped_.clear();
  return work.error ? root_mean_square() : 0;
}

/// The first two streams, or the first alone if it also fills `next`, are what a sweep hands on.
void GridExecutor::plan_streams(const Work<double>& work, bool from_zero, bool sloped) {
  streams_.clear();
  streams_.push_back(
      {slots_.resolve(work.start, 0), Role::current, 0, !work.complex && !from_zero});
  if (work.complex) streams_.push_back({slots_.resolve(work.start, 1), Role::current, fields_});
  if (from_zero) streams_.push_back({ArrayCombination(), Role::next});
  if (work.anchor == no_slot) return;
  streams_.push_back({{slots_.operand(work.anchor, 0)}, Role::anchor});
  if (sloped) streams_.push_back({{slots_.operand(work.slope, 0)}, Role::slope});
}

void GridExecutor::mark_overwritten(const double* array) {
  for (Stream& stream : streams_) stream.overwritten |= stream.values.reads(array);
}

void GridExecutor::sweep_to_carry(const TiledKernel& tiled, std::span<const Stage<double>> stages,
                                  Carry& carry, bool complex) {
  for (Buffer& buffer : carry) {
    if (!buffer) buffer = slots_.take();
    mark_overwritten(buffer.data());
  }
  const std::array<ArrayCombination, 2> carried{ArrayCombination{{carry[0].data()}},
                                                ArrayCombination{{carry[1].data()}}};
  const Box& block = domain_.block;
  sweeper_.run(
      tiled, stages, streams_, block,
      [&](const FinishedRun& run) {
        const double* second =
            complex ? run.last + fields_ * run.component_stride : run.before_last;
        for (int field = 0; field < fields_; ++field) {
          const Piece piece = piece_of(field, run.cell, run.count, run.rows);
          const std::int64_t start = field * run.component_stride;
          copy_rows({run.last + start, run.row_stride}, piece, {piece.in(carry[0].data())});
          copy_rows({second + start, run.row_stride}, piece, {piece.in(carry[1].data())});
        }
      },
      carried);
  if (streams_[0].also_next)
    streams_.insert(streams_.begin() + 1, {ArrayCombination(), Role::next});
  streams_[0].also_next = false;
  for (int part = 0; part < 2; ++part) streams_[part].values = carried[part];
}

/// Each result takes the place of the stage before the last, so only one array is written.
void GridExecutor::sweep_measured(const TiledKernel& tiled, std::span<const Stage<double>> stages,
                                  Carry& carry) {
  const int summands = tiled.kernel.summands;
  before_stage(stages[0], {});
  for (std::size_t index = 0; index + 1 < stages.size(); ++index) {
    Buffer& buffer = carry[index % 2];
    if (!buffer) buffer = slots_.take();
    const ArrayCombination result{{buffer.data()}};
    for (Stream& stream : streams_) stream.overwritten = stream.values.reads(buffer.data());
    partial_sums_.assign(static_cast<std::size_t>(tiled.tiling.threads) * summands, {});
    const auto sink = [&](const FinishedRun& run) {
      for (int field = 0; field < fields_; ++field) {
        const Piece piece = piece_of(field, run.cell, run.count, run.rows);
        copy_rows({run.last + field * run.component_stride, run.row_stride}, piece,
                  {piece.in(buffer.data())});
      }
      for (int sum = 0; sum < summands; ++sum) {
        const double* terms = run.last + (fields_ + sum) * run.component_stride;
        for (std::int64_t row = 0; row < run.rows; ++row) {
          partial_sums_[run.thread * summands + sum].add_any(terms + row * run.row_stride,
                                                             run.count);
        }
      }
    };
    sweeper_.run(tiled, stages.subspan(index, 1), streams_, domain_.block, sink, {&result, 1});
    if (std::exchange(streams_[0].also_next, false)) {
      streams_.insert(streams_.begin() + 1, {ArrayCombination(), Role::next});
    }
    streams_[1].values = std::exchange(streams_[0].values, result);
    total_sums(summands);
    before_stage(stages[index + 1], sums_);
  }
}

/// With one reduction over the ranks for all of them.
void GridExecutor::total_sums(int count) {
  sums_.clear();
  if (count == 0) return;
  for (std::size_t i = count; i < partial_sums_.size(); ++i)
    partial_sums_[i % count].add(partial_sums_[i]);
  const std::span<SquareSum> totals = std::span(partial_sums_).first(count);
  sum_words_.clear();
  for (SquareSum& total : totals) std::ranges::copy(total.words(), std::back_inserter(sum_words_));
  domain_.world->sum(sum_words_);
  for (SquareSum& total : totals) {
    const std::span<std::int64_t> words = total.words();
    std::copy_n(&sum_words_[sums_.size() * words.size()], words.size(), words.begin());
    sums_.push_back(total.value());
  }
}

/// Results go in place, or into the carry, so that a Work needs as little storage as it can.
void GridExecutor::plan_epilogue(const Work<double>& work, Carry& carry) {
  epilogue_.results.clear();
  for (const Assignment<double>& result : work.results) {
    const int parts = work.complex && result.keep_imaginary ? 2 : 1;
    std::array<ArrayCombination, 2> values;
    for (int part = 0; part < parts; ++part) values[part] = slots_.resolve(result.value, part);
    for (int part = 0; part < parts; ++part) {
      Buffer& target = slots_.part(result.target, part);
      if (!target) std::swap(target, carry[carry[0] ? 0 : 1]);
      epilogue_.results.push_back({values[part], slots_.writable(result.target, part)});
    }
    // Earlier results and the start may still read this part.
    if (parts == 1) dropped_.push_back(std::exchange(slots_.part(result.target, 1), Buffer()));
  }
  epilogue_.past_caches = !work.stages.empty() && !work.error && copies_far();
  epilogue_.measure.reset();
  if (!work.error) return;
  plan_measure(*work.error, work.complex);
  if (error_tolerances_) epilogue_.measure->tolerances = &*error_tolerances_;
}

void GridExecutor::plan_measure(const Norm<double>& norm, bool complex) {
  epilogue_.measure = {
      .value = slots_.resolve(norm.value, 0),
      .scale = {slots_.operand(norm.scale[0], 0), slots_.operand(norm.scale[1], 0)},
      .tolerances = &tolerances_};
  const ArrayCombination imaginary = complex ? slots_.resolve(norm.value, 1) : ArrayCombination();
  if (!imaginary.zero()) epilogue_.measure->imaginary = imaginary;
}

/// Whether the results are one copy of long rows into an array that no cache can hold.
bool GridExecutor::copies_far() const {
  const Box& block = domain_.block;
  const double bytes = double(block.cells() * fields_) * sizeof(double);
  return caches().stores_past_them && bytes > 3 * caches().last_level && !cells_.masked() &&
         block.extent(0) % max_lanes == 0 && block.extent(0) >= 64 &&
         epilogue_.results.size() == 1 && epilogue_.results[0].value.count == 0;
}

void GridExecutor::sweep_to_epilogue(const TiledKernel& tiled,
                                     std::span<const Stage<double>> stages) {
  touched_.clear();
  for (const Epilogue::Result& result : epilogue_.results) {
    mark_overwritten(result.target);
    touched_.push_back(result.value);
    if (!epilogue_.past_caches) touched_.push_back({{result.target}});
  }
  if (epilogue_.measure) touched_.push_back(epilogue_.measure->value);
  clear_tallies(tiled.tiling.threads);
  const Box& block = domain_.block;
  const bool complex = tiled.kernel.components - tiled.kernel.summands > fields_;
  sweeper_.run(
      tiled, stages, streams_, block,
      [&](const FinishedRun& run) {
        for (int field = 0; field < fields_; ++field) {
          Piece piece = piece_of(field, run.cell, run.count, run.rows);
          for (int part = 0; part < (complex ? 2 : 1); ++part) {
            piece.last_stage[part] = {run.last + (part * fields_ + field) * run.component_stride,
                                      run.row_stride};
          }
          epilogue_.apply(piece, tallies_[run.thread]);
        }
      },
      touched_);
}

void GridExecutor::clear_tallies(int threads) {
  const bool peaks = epilogue_.measure && epilogue_.measure->tolerances != &tolerances_;
  tallies_.resize(threads);
  for (Tally& tally : tallies_) {
    if (epilogue_.measure) tally.squares = {};
    tally.peaks.assign(peaks ? fields_ : 0, {});
  }
}

void GridExecutor::apply_epilogue() {
  clear_tallies(threads_);
  for_each_piece([this](const Index& /*cell*/, const Piece& piece, int thread) {
    epilogue_.apply(piece, tallies_[thread]);
  });
}

double GridExecutor::root_mean_square() {
  SquareSum total;
  for (const Tally& tally : tallies_) total.add(tally.squares);
  domain_.world->sum(total.words());
  return std::sqrt(total.value() / double(std::max<std::size_t>(size_, 1)));
}

double GridExecutor::norm(const Norm<double>& norm) {
  epilogue_.results.clear();
  plan_measure(norm, false);
  apply_epilogue();
  return made_accurate(root_mean_square());
}

double GridExecutor::made_accurate(double plain) {
  if (std::isnan(plain) || (plain > 1e-120 && std::isfinite(plain))) return plain;
  const double magnification = std::isinf(plain) ? 0x1p-600 : 0x1p+600;
  epilogue_.results.clear();
  epilogue_.measure->magnification = magnification;
  apply_epilogue();
  return root_mean_square() / magnification;
}

Piece GridExecutor::piece_of(int field, const Index& cell, std::int64_t count,
                             std::int64_t rows) const {
  const Box& block = domain_.block;
  return {field * block.cells() + block.offset(cell), count, rows, block.extent(0)};
}

void GridExecutor::for_each_piece(
    const std::function<void(const Index&, const Piece&, int)>& visit) const {
  const Box& block = domain_.block;
  const int axis = domain_.dimensions - 1;
  share_out(threads_, threads_, [&](std::int64_t share, int thread) {
    Box part = block;
    part.begin[axis] += share * block.extent(axis) / threads_;
    part.end[axis] = block.begin[axis] + (share + 1) * block.extent(axis) / threads_;
    for (int field = 0; field < fields_ && !part.empty(); ++field) {
      for (Box slab = part; slab.begin[2] < part.end[2]; ++slab.begin[2]) {
        slab.end[2] = slab.begin[2] + 1;
        cells_.for_each_box(slab, [&](const Box& box) {
          visit(box.begin, piece_of(field, box.begin, box.extent(0), box.extent(1)), thread);
        });
      }
    }
  });
}

/// A checkerboard is the stiffest mode of diffusion; the noise brings in all the others.
void GridExecutor::fill_rough(Slot target, Slot scale) {
  const double* scales = slots_.operand(scale, 0).array;
  double* values = slots_.writable(target, 0);
  for_each_piece([&](Index cell, const Piece& piece, int /*thread*/) {
    const std::uint64_t field = piece.offset / domain_.block.cells();
    const double* absolute = &tolerances_.absolute[piece.offset / tolerances_.stretch];
    const bool shared = tolerances_.stretch > 1;
    const double relative = tolerances_.relative;
    for (std::int64_t row = 0; row < piece.rows; ++row, ++cell[1]) {
      const std::int64_t first = domain_.number(cell);
      const std::int64_t parity = cell[0] + cell[1] + cell[2];
      double* to = piece.in(values)[row];
      with_wide_vectors([=, count = piece.count] {
#pragma omp simd
        for (std::int64_t i = 0; i < count; ++i) {
          const double value = 0.9 + 0.2 * counted_random(field, first + i);
          to[i] = std::bit_cast<double>(std::bit_cast<std::uint64_t>(value) |
                                        static_cast<std::uint64_t>(parity + i) << 63);
        }
        if (!scales) return;
        const double* sizes = piece.in(scales)[row];
        const double* own = absolute + (shared ? 0 : row * piece.stride);
        for (std::int64_t i = 0; i < count; ++i) {
          to[i] *= (shared ? own[0] : own[i]) + relative * std::abs(sizes[i]);
        }
      });
    }
  });
}

void GridExecutor::drop_non_finite(Slot slot) {
  double* values = slots_.writable(slot, 0);
  for_each_piece([values](const Index& /*cell*/, const Piece& piece, int /*thread*/) {
    for (std::int64_t row = 0; row < piece.rows; ++row) {
      double* first = piece.in(values)[row];
      std::replace_if(
          first, first + piece.count, [](double value) { return !std::isfinite(value); }, 0.0);
    }
  });
}

void GridExecutor::scan(const TiledKernel& tiled, const Stage<double>& stage,
                        const Combination<double>& state, Slot anchor, const Box& region,
                        const RowSink& sink) {
  const bool in_work = state.base() == last_stage;
  scan_streams_.assign(1, {in_work ? streams_.at(0).values : slots_.resolve(state, 0)});
  if (tiled.kernel.anchored) scan_streams_.push_back({{slots_.operand(anchor, 0)}, Role::anchor});
  sweeper_.run(tiled, {&stage, 1}, scan_streams_, region, row_by_row(sink));
}

void GridExecutor::scan(const TiledKernel& tiled, const Stage<double>& stage,
                        std::span<const Combination<double>> states, const RowSink& sink,
                        const std::optional<Box>& region) {
  streams_.clear();
  for (const Combination<double>& state : states) {
    const int first_component = fields_ * static_cast<int>(streams_.size());
    streams_.push_back({slots_.resolve(state, 0), Role::current, first_component});
  }
  sweeper_.run(tiled, {&stage, 1}, streams_, region.value_or(domain_.block), row_by_row(sink));
}

void GridExecutor::scan(const TiledKernel& tiled, const Stage<double>& stage,
                        std::span<const Stream> streams, const Box& region, const RowSink& sink) {
  sweeper_.run(tiled, {&stage, 1}, streams, region, row_by_row(sink));
}

}  // namespace frkc::detail::sweep
