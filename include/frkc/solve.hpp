// An integration in one call.
#pragma once

#include <algorithm>
#include <frkc/stepper.hpp>
#include <functional>
#include <type_traits>
#include <utility>

namespace frkc {
namespace detail {

/// Lets a stepper that lives for one call use the caller's own f, not a copy.
template <class T, class F>
decltype(auto) borrow(F& f) {
  if constexpr (std::is_base_of_v<ArrayExecutor<ScalarOf<T>>, F> ||
                is_declaration<std::remove_const_t<F>>) {
    return (f);
  } else {
    return std::ref(f);
  }
}

template <class T, class Advance>
BasicResult<RealOf<T>> advance_into(std::span<T> state, Stepper<T>& stepper, Advance advance) {
  const auto copy_back = [&] {
    const std::span<const T> reached = stepper.state();
    std::copy(reached.begin(), reached.end(), state.begin());
  };
  try {
    advance();
  } catch (...) {
    copy_back();
    throw;
  }
  copy_back();
  return stepper.result();
}

}  // namespace detail

/// Integrates y' = f(t, y) from `start` to `end`, in place. `f` is a callable f(t, y, dy) or an
/// ArrayExecutor. After a failure or an exception, `state` is the last good one.
template <class F, Contiguous State, class T = ValueOf<State>>
BasicResult<RealOf<T>> solve(F&& f, State&& state, RealOf<T> start, RealOf<T> end,
                             const Options& options = {},
                             std::type_identity_t<Callbacks<T>> callbacks = {}) {
  Stepper<T> stepper(detail::borrow<T>(f), state, start, end, options, std::move(callbacks));
  return detail::advance_into<T>(detail::span_of(state), stepper, [&] { stepper.advance_to(end); });
}

/// One step of the given length with no error control, as an operator-split code takes it.
/// Stepper::super_step does the same, and keeps its arrays and its estimates between calls.
template <class F, Contiguous State, class T = ValueOf<State>>
BasicResult<RealOf<T>> super_step(F&& f, State&& state, RealOf<T> time, RealOf<T> length,
                                  const Options& options = {},
                                  std::type_identity_t<Callbacks<T>> callbacks = {}) {
  // A NaN is then refused as a length, not as an end.
  const RealOf<T> end = length < 0 || length > 0 ? time + length : time;
  Stepper<T> stepper(detail::borrow<T>(f), state, time, end, options, std::move(callbacks));
  return detail::advance_into<T>(detail::span_of(state), stepper,
                                 [&] { stepper.super_step(length < 0 ? -length : length); });
}

}  // namespace frkc
