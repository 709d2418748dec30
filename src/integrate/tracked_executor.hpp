// Wraps the caller's executor to count evaluations, to know which slots hold a value, and to ask
// whether the caller has cancelled, so that no method has to.
#pragma once

#include <bitset>
#include <frkc/executor.hpp>
#include <frkc/result.hpp>
#include <functional>
#include <utility>

#include "integrate/change_executor.hpp"
#include "integrate/implicit_executor.hpp"

namespace frkc::detail::integrate {

template <class Real>
class TrackedExecutor final : public Executor<Real> {
 public:
  TrackedExecutor(Executor<Real>& inner, Statistics& statistics)
      : inner_(inner),
        implicit_(dynamic_cast<ImplicitExecutor<Real>*>(&inner)),
        changes_(dynamic_cast<ChangeExecutor<Real>*>(&inner)),
        statistics_(statistics) {}

  /// Null unless the executor is one. Calls that are counted go through this class.
  [[nodiscard]] ImplicitExecutor<Real>* implicit() const { return implicit_; }

  [[nodiscard]] bool holds(Slot slot) const { return live_[slot]; }
  /// For a slot that was filled from outside.
  void adopt(Slot slot) { live_.set(slot); }

  /// While `poll` is set, it may turn the reply to a run of stages into Reply::fatal.
  void watch(const std::function<bool()>* poll) {
    poll_ = poll;
    if (poll != nullptr) cancelled_ = false;
  }
  [[nodiscard]] bool take_cancellation() { return std::exchange(cancelled_, false); }

  Outcome<Real> run(const Work<Real>& work) override {
    return tracked(work, [&] { return inner_.run(work); });
  }
  Outcome<Real> run_blocks(const Work<Real>& work, const Blocks<Real>& blocks) {
    return tracked(work, [&] {
      ++statistics_.jacobians;
      return implicit_->run_blocks(work, blocks);
    });
  }
  Outcome<Real> examine_blocks(const Blocks<Real>& blocks, Slot result) {
    count(Part::whole, 1);
    return implicit_->examine_blocks(blocks, result);
  }
  void solve_band(const Residual<Real>& residual, Slot target) {
    count(Part::whole, 1);
    adopt(target);
    implicit_->solve_band(residual, target);
  }
  bool factorise_band(Real time, Real gamma, Slot state) {
    ++statistics_.jacobians;
    return implicit_->factorise_band(time, gamma, state);
  }

  Reply evaluate(Part part, Real time, const Combination<Real>& state, Slot target) override {
    count(part, 1);
    const Reply reply = inner_.evaluate(part, time, state, target);
    adopt(target);
    if (reply != Reply::ok) discard(target);
    return reply;
  }

  /// As that of a ChangeExecutor, if the executor is one.
  std::optional<Real> evaluate_change(Part part, Real time, const Combination<Real>& state,
                                      Slot base, Slot scale, Slot target) {
    if (changes_ == nullptr) return std::nullopt;
    const std::optional<Real> length =
        changes_->evaluate_change(part, time, state, base, scale, target);
    if (length) {
      count(part, 1);
      adopt(target);
    }
    return length;
  }

  void swap(Slot first, Slot second) override {
    inner_.swap(first, second);
    const bool first_live = live_[first];
    live_[first] = live_[second];
    live_[second] = first_live;
  }
  void discard(Slot slot) override {
    if (holds(slot)) inner_.discard(slot);
    live_.reset(slot);
  }
  void fill_rough(Slot target, Slot scale) override {
    inner_.fill_rough(target, scale);
    adopt(target);
  }

  [[nodiscard]] std::size_t size() const override { return inner_.size(); }
  [[nodiscard]] Real epsilon() const override { return inner_.epsilon(); }
  [[nodiscard]] Capabilities capabilities() const override { return inner_.capabilities(); }
  void set_tolerances(Real rtol, std::span<const Real> atol) override {
    inner_.set_tolerances(rtol, atol);
  }
  void begin_step(Real from, Real to) override { inner_.begin_step(from, to); }
  Real norm(const Norm<Real>& norm) override { return inner_.norm(norm); }
  void drop_non_finite(Slot slot) override { inner_.drop_non_finite(slot); }
  std::optional<Real> spectral_bound(Part part, Real time, Slot state) override {
    return inner_.spectral_bound(part, time, state);
  }

 private:
  template <class Run>
  Outcome<Real> tracked(const Work<Real>& work, const Run& run) {
    if (!work.stages.empty() && poll_ != nullptr && *poll_ && (*poll_)()) {
      cancelled_ = true;
      return {Reply::fatal};
    }
    for (const Assignment<Real>& result : work.results) adopt(result.target);
    const Outcome<Real> outcome = run();
    count(work.part, work.stages.size() - outcome.skipped_stages);
    return outcome;
  }

  void count(Part part, std::size_t evaluations) {
    (part == Part::reaction ? statistics_.reaction_evaluations : statistics_.evaluations) +=
        static_cast<std::int64_t>(evaluations);
  }

  Executor<Real>& inner_;
  ImplicitExecutor<Real>* implicit_;
  ChangeExecutor<Real>* changes_;
  Statistics& statistics_;
  std::bitset<slot_count> live_;
  const std::function<bool()>* poll_ = nullptr;
  bool cancelled_ = false;
};

}  // namespace frkc::detail::integrate
