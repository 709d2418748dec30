#include "integrate/complex_sweeps.hpp"

#include <utility>

namespace frkc::detail::integrate {
namespace {

constexpr Slot mean_slot = carried_slot + 1;
constexpr Slot odd_slot = carried_slot + 2;
constexpr Slot even_slot = carried_slot + 3;

template <class Real>
std::complex<Real> complex_time(const Step<Real>& step, const std::complex<Real>& fraction) {
  return {step.time_at(fraction.real()), fraction.imag() * step.length};
}

}  // namespace

template <class Real>
Reply ChebyshevSweeper<Real>::run(Executor<Real>& executor, const Step<Real>& step,
                                  const Sweep<Real>& sweep) {
  const Scheme& scheme = ladder_.scheme(step.segments);
  std::vector<std::complex<Real>>& lengths = lengths_[step.segments];
  if (lengths.empty()) lengths = scheme.stages_as<Real>();

  stages_.clear();
  std::complex<Real> reached = sweep.start;
  for (const std::complex<Real>& length : lengths) {
    const std::complex<Real> fraction = length * sweep.length.real();
    stages_.push_back({.time = complex_time(step, reached), .length = fraction * step.length});
    if (part_ == Part::whole) reached += fraction;
  }
  const Assignment<Real> result{sweep.target, Combination<Real>(last_stage),
                                sweep.target == carried_slot};
  return executor
      .run({.start = Combination<Real>(sweep.source),
            .stages = stages_,
            .results = {&result, 1},
            .part = part_,
            .complex = scheme.order() > 1})
      .reply;
}

template <class Real>
ReactionSweeper<Real>::ReactionSweeper(int order) {
  for (int substeps = 2; substeps <= order; substeps += 2) passes_.push_back({substeps});
  // Two substeps need no array for even ones, so they go where none is to spare.
  if (passes_.size() > 2) std::swap(passes_[0], passes_[1]);
  // The error is a series in the square of the substep: these are Lagrange's weights at zero.
  Real total = 0;
  for (Pass& pass : passes_) {
    const int square = pass.substeps * pass.substeps;
    Real weight = 1;
    for (const Pass& other : passes_) {
      if (&other != &pass) weight *= Real(square) / Real(square - other.substeps * other.substeps);
    }
    total += weight;
    pass.share = weight / total;
  }
}

template <class Real>
Reply ReactionSweeper<Real>::run(Executor<Real>& executor, const Step<Real>& step,
                                 const Sweep<Real>& sweep) const {
  Reply reply = Reply::ok;
  for (const Pass& pass : passes_) {
    if (reply == Reply::ok) reply = run_pass(executor, step, sweep, pass);
  }
  if (reply == Reply::ok) executor.swap(mean_slot, sweep.target);
  for (const Slot slot : {mean_slot, odd_slot, even_slot}) executor.discard(slot);
  return reply;
}

/// z(1) = z(0) + H g(z(0)), and z(k + 1) = z(k - 1) + 2 H g(z(k)). Each result is a sum of
/// differences, so a steady state stays exactly steady.
template <class Real>
Reply ReactionSweeper<Real>::run_pass(Executor<Real>& executor, const Step<Real>& step,
                                      const Sweep<Real>& sweep, const Pass& pass) const {
  const bool first = &pass == &passes_.front();
  const bool last = &pass == &passes_.back();
  // The first pass has no mean to keep yet, and the last has no further use for the start.
  const Slot even = first ? mean_slot : last ? carried_slot : even_slot;
  const std::complex<Real> substep = sweep.length / Real(pass.substeps);
  Slot before = sweep.source;
  Slot current = sweep.source;
  for (int k = 0; k < pass.substeps; ++k) {
    Assignment<Real> result{k % 2 == 0 ? odd_slot : even,
                            Combination<Real>(before, current).add(1, last_stage), true};
    if (k + 1 == pass.substeps && !first) {
      result.target = mean_slot;
      result.keep_imaginary = !last || sweep.target == carried_slot;
      result.value = Combination<Real>(mean_slot, mean_slot);
      result.value.add(pass.share, before).add(pass.share, last_stage).add(-pass.share, current);
    }
    const Stage<Real> stage{.time = complex_time(step, sweep.start + substep * Real(k)),
                            .length = substep * (k == 0 ? step.length : 2 * step.length)};
    const Outcome<Real> outcome = executor.run({.start = Combination<Real>(current),
                                                .stages = {&stage, 1},
                                                .results = {&result, 1},
                                                .part = Part::reaction,
                                                .complex = true});
    if (outcome.reply != Reply::ok) return outcome.reply;
    before = std::exchange(current, result.target);
  }
  return Reply::ok;
}

#define FRKC_INSTANTIATE_SWEEPERS(Real)  \
  template class ChebyshevSweeper<Real>; \
  template class ReactionSweeper<Real>;
FRKC_FOR_EACH_REAL(FRKC_INSTANTIATE_SWEEPERS)

}  // namespace frkc::detail::integrate
