// Norms of slots, and f at the current state: shorthands for the driver's calls to an executor.
#pragma once

#include "integrate/failure.hpp"
#include "integrate/method.hpp"

namespace frkc::detail::integrate {

/// The norm in units of the tolerance at the current state.
template <class Real>
double scaled_norm(Executor<Real>& executor, const Combination<Real>& value) {
  return static_cast<double>(executor.norm({value, {state_slot, no_slot}}));
}

template <class Real>
double scaled_norm(Executor<Real>& executor, Slot slot) {
  return scaled_norm(executor, Combination<Real>(slot));
}

template <class Real>
double plain_norm(Executor<Real>& executor, const Combination<Real>& value) {
  return static_cast<double>(executor.norm({value}));
}

template <class Real>
Combination<Real> difference(Slot minuend, Slot subtrahend) {
  return Combination<Real>(no_slot, subtrahend).add(1, minuend);
}

/// Whether f gave a value. A fatal reply ends the step.
inline bool succeeded(Reply reply) {
  if (reply == Reply::fatal) throw Failure{Cause::fatal_reply};
  return reply == Reply::ok;
}

/// target = f at the current state. No shorter step can mend a refusal here.
template <class Real>
void evaluate_at_state(Executor<Real>& executor, Part part, Real time, Slot target) {
  if (!succeeded(executor.evaluate(part, time, Combination<Real>(state_slot), target))) {
    throw Failure{Cause::endless_retries};
  }
}

}  // namespace frkc::detail::integrate
