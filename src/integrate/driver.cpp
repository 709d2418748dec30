#include "integrate/driver.hpp"

#include <limits>

namespace frkc::detail::integrate {
namespace {

/// Attempts at one step. They shrink it by 20 orders of magnitude or more.
constexpr int attempt_limit = 40;
/// A run that would take more evaluations than this is refused, not left to hang.
constexpr double evaluation_limit = 1e11;
/// How often a fixed step that looks unstable is repeated, each time for 4 times the radius.
constexpr int repeat_limit = 6;
/// Attempts at steps that are too short to advance the time, before it must advance.
constexpr int creep_limit = 10'000;

/// Checks the options, gives the executor the tolerances, and returns the rtol in force.
template <class Real>
double apply_tolerances(Executor<Real>& executor, const Options& options) {
  const auto epsilon = static_cast<double>(executor.epsilon());
  validate(options, epsilon);
  // Nearer to round-off an error estimate is noise, and steps shrink until they lose their changes.
  const double rtol = options.rtol > 0 ? std::max(options.rtol, 100 * epsilon) : 0;
  // An infinite entry would be perturbed without bound in the search for the spectral radius.
  double loosest = 1;
  for (const double value : options.atol.values()) {
    if (std::isfinite(value)) loosest = std::max(loosest, value);
  }
  std::vector<Real> atol;
  // An entry of zero with atol = 0 would give 0 / 0 in every norm.
  for (const double value : options.atol.values()) {
    atol.push_back(std::clamp(value, 1e-290, loosest));
  }
  executor.set_tolerances(rtol, atol);
  return rtol;
}

}  // namespace

template <class Real>
Driver<Real>::Driver(Executor<Real>& executor, Real start, const Options& options,
                     const SlotCallbacks<Real>& callbacks, const Ranks& ranks)
    : executor_(executor, statistics_),
      monitor_(dynamic_cast<StepMonitor*>(&executor)),
      rtol_(apply_tolerances(executor, options)),
      method_(make_method<Real>(options, executor.capabilities())),
      traits_(method_->traits()),
      planner_(*method_, executor_, options, rtol_),
      radius_(executor_, statistics_, ranks, options, callbacks.spectral_radius,
              traits_.stiff_part),
      controller_(traits_.error_order),
      first_step_(options.first_step),
      max_step_(options.max_step),
      time_(start),
      info_{start, start} {
  executor_.adopt(state_slot);
  if (callbacks.cancelled) {
    cancelled_ = [&ranks, ask = callbacks.cancelled] { return ranks.maximum(ask() ? 1 : 0) > 0; };
  }
  if (rtol_ > options.rtol && options.steps == 0) {
    warnings_.push_back("rtol is raised to " + number_text(rtol_, 2) +
                        ", a hundred times the round-off of the state's type");
  }
  if ((options.gamma || options.damping) && !traits_.name.starts_with("frkc")) {
    warnings_.push_back("gamma and damping have no effect on " + traits_.name);
  }
}

template <class Real>
void Driver<Real>::step(const TimeLimit<Real>& limit, bool controlled) {
  begin(limit, controlled);
  if (controlled) {
    controlled_step(limit);
  } else {
    fixed_step(limit);
  }
}

template <class Real>
void Driver<Real>::interpolate(Real time, Slot target) {
  if (time == time_ || time == last_.from) {
    const Slot source = time == time_ ? state_slot : previous_slot;
    return assign<Real>(executor_, target, Combination<Real>(source));
  }
  executor_.watch(nullptr);
  const Real fraction = (time - last_.from) / last_.length;
  if (crept_) {
    const auto line = Combination<Real>(previous_slot, previous_slot).add(fraction, dense_end_);
    return assign<Real>(executor_, target, line);
  }
  if (!succeeded(method_->interpolate(executor_, last_, fraction, dense_end_, target))) {
    throw Failure{Cause::endless_retries};
  }
}

template <class Real>
void Driver<Real>::truncate(Real time) {
  if (time == time_) return;
  interpolate(time, output_slot);
  executor_.swap(state_slot, next_slot);
  executor_.swap(state_slot, output_slot);
  dense_end_ = next_slot;
  time_ = info_.to = time;
  at_stop_ = slope_carries_ = false;
  // The caller often turns the solution round here, and a long step would pass the next root too.
  controller_.propose(
      static_cast<double>(std::max(magnitude(last_.length) / 10000, 8 * time_resolution(time))));
}

template <class Real>
void Driver<Real>::restart(Real time) {
  slope_carries_ = had_slope_ = state_checked_ = false;
  end_dense_output();
  time_ = time;
  radius_.invalidate();
  controller_.forget_trend();
  quiet_rate_ = 0;
}

template <class Real>
void Driver<Real>::note_jump() {
  at_stop_ = true;
  radius_.invalidate();
  controller_.forget_trend();
}

template <class Real>
double Driver<Real>::spectral_radius(const TimeLimit<Real>& limit, bool controlled) {
  begin(limit, controlled);
  return radius_.bound(time_, controlled);
}

template <class Real>
std::vector<Slot> Driver<Real>::live_slots() const {
  std::vector<Slot> slots{state_slot};
  if (slope_carries_ && executor_.holds(next_slope_slot)) slots.push_back(next_slope_slot);
  if (executor_.holds(power_vector_slot)) slots.push_back(power_vector_slot);
  return slots;
}

template <class Real>
void Driver<Real>::resume(const std::vector<Slot>& live_slots) {
  for (const Slot slot : {next_slope_slot, power_vector_slot}) {
    if (std::count(live_slots.begin(), live_slots.end(), slot) > 0) {
      executor_.adopt(slot);
    } else {
      executor_.discard(slot);
    }
  }
  slope_carries_ = true;
  dense_end_ = no_slot;
  info_ = {time_, time_};
}

template <class Real>
void Driver<Real>::carry_slope() {
  if (slope_carries_ && executor_.holds(next_slope_slot)) {
    executor_.swap(slope_slot, next_slope_slot);
  } else {
    executor_.discard(slope_slot);
  }
  slope_carries_ = false;
}

template <class Real>
void Driver<Real>::end_dense_output() {
  carry_slope();
  dense_end_ = no_slot;
  discard_attempt();
  for (const Slot slot : {previous_slot, output_slot, next_slot}) executor_.discard(slot);
}

template <class Real>
void Driver<Real>::discard_attempt() {
  executor_.discard(next_slope_slot);
  for (Slot slot = first_method_slot; slot < first_free_slot; ++slot) executor_.discard(slot);
}

/// Makes ready all that depends on the state alone.
template <class Real>
void Driver<Real>::begin(const TimeLimit<Real>& limit, bool controlled) {
  end_dense_output();
  if (!state_checked_ && !std::isfinite(plain_norm(executor_, Combination<Real>(state_slot)))) {
    throw Failure{Cause::state_not_finite};
  }
  state_checked_ = true;
  take_slope(limit, controlled);
}

/// And the spectral radius, if that is due.
template <class Real>
void Driver<Real>::take_slope(const TimeLimit<Real>& limit, bool controlled) {
  const Step<Real> ahead = room(limit);
  if (traits_.uses_slopes && !executor_.holds(slope_slot)) {
    evaluate_at_state(executor_, Part::whole, ahead.time_at(0), slope_slot);
  }
  const double length = controlled ? controller_.proposal() : distance(limit);
  const bool slack = planner_.has_slack(length * radius_.bound(time_, controlled));
  radius_.update(ahead.time_at(0), controlled, slack);
}

template <class Real>
void Driver<Real>::require_finite_slope(Real time) {
  if (!executor_.holds(slope_slot)) evaluate_at_state(executor_, Part::whole, time, slope_slot);
  if (!std::isfinite(plain_norm(executor_, Combination<Real>(slope_slot)))) {
    throw Failure{Cause::slope_not_finite};
  }
}

template <class Real>
double Driver<Real>::distance(const TimeLimit<Real>& limit) const {
  return static_cast<double>(magnitude(limit.time - time_));
}

/// Also tells the executor that its next evaluations belong to this step.
template <class Real>
Step<Real> Driver<Real>::make_step(const TimeLimit<Real>& limit, StepSize size, bool controlled) {
  const Real sign = limit.time < time_ ? -1 : 1;
  const Real to = size.length >= distance(limit) ? limit.time : time_ + sign * size.length;
  if (!is_finite(to)) throw Failure{Cause::endless_time};
  const Real length = to - time_;
  const auto inset = [&](Real end) {
    const Real at_zero = std::min(Real(1e-30), time_resolution(length));
    const Real rounding = end == 0 ? at_zero : time_resolution(end);
    return sign * std::min(rounding, magnitude(length)) / 2;
  };
  const Real first = at_stop_ ? time_ + inset(time_) : time_;
  const Real last = limit.stop && to == limit.time ? to - inset(to) : to;
  executor_.begin_step(time_, to);
  return {.from = time_,
          .length = length,
          .segments = size.segments,
          .controlled = controlled,
          .like_the_last = controller_.is_proven(static_cast<double>(magnitude(length))),
          .earliest = std::min(first, last),
          .latest = std::max(first, last)};
}

/// A step as long as any that may follow, for the evaluations that choose the real one.
template <class Real>
Step<Real> Driver<Real>::room(const TimeLimit<Real>& limit) {
  // An end such as 1e300 stands for infinity, and says nothing of the problem's scale.
  const double unit = std::max(1.0, static_cast<double>(magnitude(time_)));
  const double length = distance(limit) < 1e20 * unit ? distance(limit) : unit;
  return make_step(limit, {std::min(length, 10 * max_step_)}, true);
}

template <class Real>
double Driver<Real>::bound_over(const TimeLimit<Real>& limit, double length, bool controlled) {
  length = std::min({length, max_step_, distance(limit), 1e300});
  return radius_.bound(limit.time < time_ ? time_ - length : time_ + length, controlled);
}

template <class Real>
StepSize Driver<Real>::stable_size(double wanted, double bound, const TimeLimit<Real>& limit,
                                   bool controlled) {
  const auto shortest = static_cast<double>(time_resolution(time_));
  if (max_step_ < shortest) throw Failure{Cause::max_step_underflow};
  const StepSize size = planner_.stable(wanted, bound, controlled);
  if (size.length < wanted) {
    // The caller may mean to stop long before a distant end, so the run gets a chance first.
    const bool given_time = !controlled || statistics_.evaluations > 1'000'000;
    const double ahead = given_time && is_finite(limit.time) ? distance(limit) : 0;
    if (size.length <= shortest ||
        ahead / size.length * method_->stages(size.segments) > evaluation_limit) {
      throw Failure{Cause::too_stiff};
    }
  }
  return size;
}

/// A slope that was at hand once is found again, so that an attempt which was cancelled is repeated
/// with the same roundings.
template <class Real>
void Driver<Real>::offer_slope(Step<Real>& step) {
  had_slope_ = had_slope_ || executor_.holds(slope_slot);
  step.has_slope =
      had_slope_ && step.controlled && step.segments <= traits_.most_segments_from_slope;
  if (!step.has_slope) {
    executor_.discard(slope_slot);
  } else if (!executor_.holds(slope_slot)) {
    evaluate_at_state(executor_, Part::whole, step.time_at(0), slope_slot);
  }
}

template <class Real>
Outcome<Real> Driver<Real>::attempt(Step<Real> step) {
  discard_attempt();
  executor_.discard(next_slot);
  if (!traits_.uses_slopes) offer_slope(step);
  statistics_.max_stages =
      std::max<std::int64_t>(statistics_.max_stages, method_->stages(step.segments));
  executor_.watch(&cancelled_);
  const Outcome<Real> outcome = method_->attempt(executor_, step);
  if (executor_.take_cancellation()) throw Failure{Cause::cancelled};
  succeeded(outcome.reply);
  return outcome;
}

template <class Real>
void Driver<Real>::commit(const Step<Real>& step, const TimeLimit<Real>& limit, double bound,
                          double error) {
  const bool arrived = step.length == limit.time - time_;
  executor_.swap(state_slot, previous_slot);
  executor_.swap(state_slot, next_slot);
  time_ = arrived ? limit.time : time_ + step.length;
  at_stop_ = arrived && limit.stop;
  slope_carries_ = !at_stop_;
  last_ = step;
  crept_ = had_slope_ = false;
  dense_end_ = state_slot;
  info_ = {step.from, time_, method_->stages(step.segments), step.segments, bound, error};
  radius_.note_step(info_.stages);
  ++statistics_.steps;
  statistics_.max_spectral_radius = std::max(statistics_.max_spectral_radius, bound);
  if (monitor_ != nullptr) monitor_->note_accepted();
}

template <class Real>
StepPath Driver<Real>::path_of(const Step<Real>& step) const {
  return {.from = static_cast<double>(step.time_at(0)),
          .to = static_cast<double>(step.time_at(1)),
          .start = state_slot,
          .end = next_slot};
}

// Steps under error control.

template <class Real>
void Driver<Real>::controlled_step(const TimeLimit<Real>& limit) {
  if (controller_.proposal() == 0) propose_first_step(limit);
  const auto shortest = static_cast<double>(time_resolution(time_));
  Cause cause = Cause::step_underflow;
  for (int attempts = 0; attempts < attempt_limit && controller_.proposal() > shortest;
       ++attempts) {
    const double bound = bound_over(limit, controller_.proposal(), true);
    const Step<Real> step = make_step(limit, controlled_size(limit, bound), true);
    const Outcome<Real> outcome = attempt(step);
    if (outcome.reply == Reply::ok && outcome.error <= 1) {
      const auto length = static_cast<double>(magnitude(step.length));
      const double stretch = allowed_stretch(step);
      if (stretch < 1) {
        ++statistics_.rejected;
        controller_.shrink(length, stretch);
        continue;
      }
      const auto error = static_cast<double>(outcome.error);
      controller_.accept(length, error, distance(limit) < controller_.proposal());
      controller_.propose(std::min(controller_.proposal(), stretch * length));
      const double sound_steps = std::floor(20 * rtol_ / static_cast<double>(executor_.epsilon()));
      if (rtol_ > 0 && static_cast<double>(statistics_.steps) == sound_steps) {
        warn_once("round-off may exceed the tolerance",
                  " after so many steps: use a wider number type, or a larger rtol");
      }
      return commit(step, limit, bound, error);
    }
    cause = reject(step, outcome, bound);
  }
  try {
    if (cause != Cause::step_underflow || controller_.proposal() > shortest) throw Failure{cause};
    creep(limit);
  } catch (const Failure&) {
    // A caller who mends the problem and goes on needs a new first step.
    controller_.propose(0);
    throw;
  }
}

template <class Real>
double Driver<Real>::allowed_stretch(const Step<Real>& step) {
  const auto length = static_cast<double>(magnitude(step.length));
  const auto least = 64 * static_cast<double>(time_resolution(time_, step.length));
  if (monitor_ == nullptr || length <= 2 * least) return HUGE_VAL;
  StepPath path = path_of(step);
  if (traits_.cheap_interpolation && monitor_->needs_middle()) {
    executor_.swap(state_slot, previous_slot);
    method_->interpolate(executor_, step, Real(0.5), next_slot, path.middle = output_slot);
    executor_.swap(state_slot, previous_slot);
  }
  const double stretch = monitor_->allowed_stretch(path, least / length);
  executor_.discard(output_slot);
  return stretch;
}

template <class Real>
void Driver<Real>::propose_first_step(const TimeLimit<Real>& limit) {
  const Step<Real> ahead = room(limit);
  require_finite_slope(ahead.time_at(0));
  const double length =
      first_step_ > 0
          ? first_step_
          : first_step_length(executor_, ahead, radius_.bound(time_, true), traits_.error_order);
  controller_.propose(std::max(length, 8 * static_cast<double>(time_resolution(time_))));
}

template <class Real>
StepSize Driver<Real>::controlled_size(const TimeLimit<Real>& limit, double bound) {
  const bool as_given = first_step_ > 0 && statistics_.steps + statistics_.rejected == 0;
  const double remaining = distance(limit);
  const double stretched = controller_.proposal() * (as_given ? 1 : controller_.stretch());
  const double longest = std::min(stretched, max_step_);
  double wanted = std::min(controller_.proposal(), max_step_);
  if (remaining <= longest) {
    wanted = remaining;
  } else if (remaining < 1.001 * longest) {
    wanted = remaining / 2;  // leave no sliver
  }
  const StepSize size = stable_size(wanted, bound, limit, true);
  return size.length >= remaining || as_given ? size : planner_.cheapest(size, longest, bound);
}

/// Returns the cause to report if no shorter step succeeds.
template <class Real>
Cause Driver<Real>::reject(const Step<Real>& step, const Outcome<Real>& outcome, double bound) {
  ++statistics_.rejected;
  discard_attempt();
  const auto length = static_cast<double>(magnitude(step.length));
  const auto error = static_cast<double>(outcome.error);
  if (outcome.reply == Reply::ok && std::isfinite(error)) {
    controller_.reject(length, error);
    if (monitor_ != nullptr) monitor_->note_rejected(state_slot);
    if (radius_.estimated() && (error > 10 || !planner_.has_slack(length * bound))) {
      radius_.examine_rejection(step.time_at(0));
    }
    return Cause::step_underflow;
  }
  controller_.abandon(length);
  executor_.discard(next_slot);
  require_finite_slope(step.time_at(0));
  radius_.invalidate();
  radius_.update(step.time_at(0), true, false);
  return outcome.reply == Reply::ok ? Cause::step_not_finite : Cause::endless_retries;
}

// A change can be quicker than the clock resolves, as when time is counted from 1970. Then many
// steps at one time make up the shortest step that the clock can show.

template <class Real>
bool Driver<Real>::time_hardly_matters(const Step<Real>& step) {
  if (!executor_.holds(slope_slot)) {
    evaluate_at_state(executor_, Part::whole, step.time_at(0), slope_slot);
  }
  evaluate_at_state(executor_, Part::whole, step.time_at(1), next_slot);
  return scaled_norm(executor_,
                     Combination<Real>(no_slot, slope_slot).add(step.length, next_slot)) <= 1;
}

template <class Real>
void Driver<Real>::creep(const TimeLimit<Real>& limit) {
  const auto tick = static_cast<double>(time_resolution(time_));
  const Step<Real> whole = make_step(limit, {tick, traits_.min_segments}, true);
  if (whole.length == 0 || !time_hardly_matters(whole)) throw Failure{Cause::step_underflow};
  assign<Real>(executor_, previous_slot, Combination<Real>(state_slot));
  try {
    creep_across(whole, limit);
  } catch (...) {
    executor_.swap(state_slot, previous_slot);
    restart(time_);
    throw;
  }
  executor_.swap(state_slot, next_slot);
  executor_.swap(state_slot, previous_slot);
  commit(whole, limit, radius_.bound(time_, true), 0);
  crept_ = true;
}

/// Advances state_slot, and not the time.
template <class Real>
void Driver<Real>::creep_across(const Step<Real>& whole, const TimeLimit<Real>& limit) {
  const auto total = static_cast<double>(magnitude(whole.length));
  Step<Real> step = whole;
  step.earliest = step.latest = whole.time_at(0);
  step.like_the_last = false;
  double done = 0;
  for (int attempts = 0; done < total; ++attempts) {
    if (attempts == creep_limit || controller_.proposal() <= time_resolution(done)) {
      throw Failure{Cause::step_underflow};
    }
    const double bound = radius_.bound(time_, true);
    const double remaining = total - done;
    const StepSize size = planner_.stable(std::min(controller_.proposal(), remaining), bound, true);
    step.length = whole.length < 0 ? -size.length : size.length;
    step.segments = size.segments;
    const Outcome<Real> outcome = attempt(step);
    if (outcome.reply != Reply::ok || !(outcome.error <= 1)) {
      reject(step, outcome, bound);
      continue;
    }
    controller_.accept(size.length, static_cast<double>(outcome.error),
                       remaining < controller_.proposal());
    done = size.length == remaining ? total : done + size.length;
    executor_.swap(state_slot, next_slot);
    if (monitor_ != nullptr) monitor_->note_accepted();
    radius_.note_step(method_->stages(size.segments));
    carry_slope();
    take_slope(limit, true);
  }
  discard_attempt();
}

// Steps of a given length. No estimate rejects an unstable one, so a step that changes the state
// suspiciously fast is repeated with more stages, to see whether the change goes away.

template <class Real>
void Driver<Real>::fixed_step(const TimeLimit<Real>& limit) {
  double longest = max_step_;
  Suspicion suspicion;
  for (int attempts = 0; attempts < attempt_limit; ++attempts, ++statistics_.rejected) {
    const double bound = bound_over(limit, longest, false) * std::pow(4, suspicion.repeats);
    const Step<Real> step = make_step(limit, fixed_size(limit, longest, bound), false);
    const Outcome<Real> outcome = attempt(step);
    if (outcome.reply == Reply::retry) {
      longest = static_cast<double>(magnitude(step.length)) / 2;
      if (longest <= time_resolution(time_)) break;
    } else if (can_trust(step, outcome, suspicion)) {
      if (monitor_ != nullptr) monitor_->note_fixed_step(path_of(step));
      return commit(step, limit, bound, 0);
    }
  }
  throw Failure{Cause::endless_retries};
}

template <class Real>
bool Driver<Real>::can_trust(const Step<Real>& step, const Outcome<Real>& outcome,
                             Suspicion& suspicion) {
  if (planner_.fixed() && is_finite(outcome.error)) return true;
  const double rate = rate_of_change(step);
  const bool finite = std::isfinite(rate);
  const bool last_chance = planner_.fixed() || suspicion.repeats == repeat_limit;
  const bool confirmed = last_chance || (rate > suspicion.rate / 2 && rate < 2 * suspicion.rate);
  if (finite && (confirmed || !looks_unstable(step, rate))) {
    quiet_rate_ = confirmed || quiet_rate_ == 0 ? rate : std::min(quiet_rate_, rate);
    return true;
  }
  discard_attempt();
  if (!finite) require_finite_slope(step.time_at(0));
  if (last_chance) throw Failure{Cause::fixed_step_not_finite};
  if (suspicion.repeats == 0) {
    radius_.examine_suspect(step.time_at(0), static_cast<double>(magnitude(step.length)),
                            method_->reach(step.segments));
  }
  suspicion = {suspicion.repeats + 1, rate};
  return false;
}

/// Equal parts of the way to the limit, as few as the caps allow.
template <class Real>
StepSize Driver<Real>::fixed_size(const TimeLimit<Real>& limit, double longest, double bound) {
  const double remaining = distance(limit);
  const double allowed = stable_size(std::min(remaining, longest), bound, limit, false).length;
  const double length = remaining / std::max(1.0, std::ceil(remaining / allowed - 1e-9));
  const int segments = planner_.stable(std::min(length, allowed), bound, false).segments;
  if (planner_.fixed() &&
      length * bound > method_->reach(segments) * (radius_.estimated() ? 1.2 : 1)) {
    warn_once("segments is too small",
              ": a step of " + number_text(length) + " at a spectral radius of " +
                  number_text(bound, 4) + " needs " +
                  std::to_string(method_->segments_for(length * bound)) + ", not " +
                  std::to_string(segments) + ", and may be unstable");
  }
  return {length, segments};
}

template <class Real>
double Driver<Real>::rate_of_change(const Step<Real>& step) {
  return plain_norm(executor_, difference<Real>(next_slot, state_slot)) /
         static_cast<double>(magnitude(step.length));
}

template <class Real>
bool Driver<Real>::looks_unstable(const Step<Real>& step, double rate) {
  if (rate <= 4 * quiet_rate_) return false;
  const double change = rate * static_cast<double>(magnitude(step.length));
  const double size = plain_norm(executor_, Combination<Real>(state_slot));
  // With no earlier step to compare: decay moves a state by at most twice its size.
  const double innocent = quiet_rate_ > 0 ? std::sqrt(static_cast<double>(executor_.epsilon())) : 2;
  return change > innocent * size;
}

template <class Real>
void Driver<Real>::warn_once(const std::string& start, const std::string& rest) {
  const auto same = [&](const std::string& warning) { return warning.starts_with(start); };
  if (std::none_of(warnings_.begin(), warnings_.end(), same)) warnings_.push_back(start + rest);
}

#define FRKC_INSTANTIATE(Real) template class Driver<Real>;
FRKC_FOR_EACH_REAL(FRKC_INSTANTIATE)
#undef FRKC_INSTANTIATE

}  // namespace frkc::detail::integrate
