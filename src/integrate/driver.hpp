#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "integrate/controller.hpp"
#include "integrate/first_step.hpp"
#include "integrate/spectral_radius.hpp"
#include "integrate/stage_planner.hpp"
#include "integrate/step_monitor.hpp"
#include "integrate/timeline.hpp"

namespace frkc::detail::integrate {

/// Takes one accepted step at a time: chooses it, attempts it until it holds, and keeps what its
/// dense output needs. It throws Failure if no step can be taken.
template <class Real>
class Driver {
 public:
  Driver(Executor<Real>& executor, Real start, const Options& options,
         const SlotCallbacks<Real>& callbacks, const Ranks& ranks);

  /// Steps toward the limit, which without error control it reaches unless a cap forbids.
  void step(const TimeLimit<Real>& limit, bool controlled);
  /// target = the state at a time in the last step.
  void interpolate(Real time, Slot target);
  /// Goes back to a time in the last step.
  void truncate(Real time);
  /// The state or f may have changed.
  void restart(Real time);
  /// f may jump at the current time.
  void note_jump();
  [[nodiscard]] double spectral_radius(const TimeLimit<Real>& limit, bool controlled);

  [[nodiscard]] Real time() const { return time_; }
  [[nodiscard]] bool has_dense_output() const { return dense_end_ != no_slot; }
  [[nodiscard]] const StepInfo<Real>& last_step() const { return info_; }
  [[nodiscard]] const MethodTraits& traits() const { return traits_; }
  [[nodiscard]] const Statistics& statistics() const { return statistics_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  [[nodiscard]] std::vector<Slot> live_slots() const;

  /// Shows each remembered number to visit(name, number&). Call resume() after changing them.
  template <class Visit>
  void remember(const Visit& visit) {
    visit("time", time_);
    visit("at_stop", at_stop_);
    visit("had_slope", had_slope_);
    visit("quiet_rate", quiet_rate_);
    visit("steps", statistics_.steps);
    visit("rejected", statistics_.rejected);
    visit("evaluations", statistics_.evaluations);
    visit("spectral_evaluations", statistics_.spectral_evaluations);
    visit("reaction_evaluations", statistics_.reaction_evaluations);
    visit("max_stages", statistics_.max_stages);
    visit("max_spectral_radius", statistics_.max_spectral_radius);
    controller_.remember(visit);
    radius_.remember(visit);
  }
  void resume(const std::vector<Slot>& live_slots);

 private:
  void begin(const TimeLimit<Real>& limit, bool controlled);
  void take_slope(const TimeLimit<Real>& limit, bool controlled);
  void carry_slope();
  void end_dense_output();
  void discard_attempt();
  void require_finite_slope(Real time);
  [[nodiscard]] Step<Real> make_step(const TimeLimit<Real>& limit, StepSize size, bool controlled);
  [[nodiscard]] Step<Real> room(const TimeLimit<Real>& limit);
  [[nodiscard]] double distance(const TimeLimit<Real>& limit) const;
  [[nodiscard]] double bound_over(const TimeLimit<Real>& limit, double length, bool controlled);
  [[nodiscard]] StepSize stable_size(double wanted, double bound, const TimeLimit<Real>& limit,
                                     bool controlled);
  void offer_slope(Step<Real>& step);
  Outcome<Real> attempt(Step<Real> step);
  void commit(const Step<Real>& step, const TimeLimit<Real>& limit, double bound, double error);

  void controlled_step(const TimeLimit<Real>& limit);
  void propose_first_step(const TimeLimit<Real>& limit);
  [[nodiscard]] StepSize controlled_size(const TimeLimit<Real>& limit, double bound);
  Cause reject(const Step<Real>& step, const Outcome<Real>& outcome, double bound);
  [[nodiscard]] StepPath path_of(const Step<Real>& step) const;
  [[nodiscard]] double allowed_stretch(const Step<Real>& step);

  [[nodiscard]] bool time_hardly_matters(const Step<Real>& step);
  void creep(const TimeLimit<Real>& limit);
  void creep_across(const Step<Real>& whole, const TimeLimit<Real>& limit);

  /// How often a fixed step has been repeated, and how fast it last changed the state.
  struct Suspicion {
    int repeats = 0;
    double rate = 0;
  };
  void fixed_step(const TimeLimit<Real>& limit);
  [[nodiscard]] bool can_trust(const Step<Real>& step, const Outcome<Real>& outcome,
                               Suspicion& suspicion);
  [[nodiscard]] StepSize fixed_size(const TimeLimit<Real>& limit, double longest, double bound);
  [[nodiscard]] double rate_of_change(const Step<Real>& step);
  [[nodiscard]] bool looks_unstable(const Step<Real>& step, double rate);
  void warn_once(const std::string& start, const std::string& rest);

  Statistics statistics_;
  TrackedExecutor<Real> executor_;
  StepMonitor* monitor_;  ///< null unless the executor is one
  double rtol_;
  std::unique_ptr<Method<Real>> method_;
  MethodTraits traits_;
  StagePlanner<Real> planner_;
  SpectralRadius<Real> radius_;
  Controller controller_;
  std::function<bool()> cancelled_;
  double first_step_;
  double max_step_;

  Real time_;
  bool at_stop_ = false;
  bool state_checked_ = false;
  /// The least rate of change over recent fixed steps; 0 if there were none.
  double quiet_rate_ = 0;
  /// Whether next_slope_slot, if it is live, is f at the current state.
  bool slope_carries_ = false;
  bool had_slope_ = false;  ///< at the current state
  Step<Real> last_;
  bool crept_ = false;  ///< the last step was many of the method's
  StepInfo<Real> info_;
  Slot dense_end_ = no_slot;
  std::vector<std::string> warnings_;
};

}  // namespace frkc::detail::integrate
