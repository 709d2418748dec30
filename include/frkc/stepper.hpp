// For callers who own the time loop.
#pragma once

#include <algorithm>
#include <frkc/array_executor.hpp>
#include <frkc/dense_output.hpp>
#include <frkc/integrator.hpp>
#include <iterator>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace frkc {

/// Values that lie side by side: std::vector, std::array, std::span, an Eigen vector or matrix.
template <class State>
concept Contiguous = requires(State& state) {
  std::data(state);
  std::size(state);
};

template <Contiguous State>
using ValueOf = std::remove_cvref_t<decltype(*std::data(std::declval<State&>()))>;

namespace detail {

template <Contiguous State>
auto span_of(State& state) {
  // An Eigen block has data() and size() even when its values lie apart.
  if constexpr (requires { state.innerStride(); }) {
    if (state.innerStride() != 1 ||
        (state.outerSize() > 1 && state.outerStride() != state.innerSize())) {
      throw std::invalid_argument("the state is not contiguous in memory");
    }
  }
  return std::span(std::data(state), static_cast<std::size_t>(std::size(state)));
}

template <class T>
std::span<T> values_as(ArrayExecutor<ScalarOf<T>>& executor, Slot slot) {
  const std::span<ScalarOf<T>> values = executor.values(slot);
  return {reinterpret_cast<T*>(values.data()), values.size_bytes() / sizeof(T)};
}

template <class T>
SlotCallbacks<RealOf<T>> on_slots(Callbacks<T> given, ArrayExecutor<ScalarOf<T>>& executor) {
  const auto bind = [&executor](auto& target, auto& function) {
    if (!function) return;
    target = [&executor, function = std::move(function)](const auto& first, Slot slot) {
      return function(first, values_as<T>(executor, slot));
    };
  };
  SlotCallbacks<RealOf<T>> bound;
  bind(bound.spectral_radius, given.spectral_radius);
  bind(bound.on_output, given.on_output);
  bind(bound.on_step, given.on_step);
  for (Event<T>& event : given.events) {
    bound.events.push_back({{}, event.direction, event.terminal, {}});
    bind(bound.events.back().function, event.function);
    bind(bound.events.back().on_root, event.on_root);
  }
  bound.output_times = std::move(given.output_times);
  bound.cancelled = std::move(given.cancelled);
  bound.reduce = std::move(given.reduce);
  return bound;
}

}  // namespace detail

/// Holds a copy of the state, and steps it. Integrator describes the calls that the two share.
template <StateValue T>
class Stepper {
 public:
  using Real = RealOf<T>;

  /// `f` is a callable f(t, y, dy), which is copied, or an ArrayExecutor, which must outlive the
  /// stepper. `end` may lie before `start`, or be infinite.
  template <class F, Contiguous State>
  Stepper(F&& f, const State& initial, Real start, Real end, const Options& options = {},
          Callbacks<T> callbacks = {})
      : executor_(executor_for(std::forward<F>(f), std::size(initial), callbacks.reduce)),
        integrator_(*executor_, start, end, options,
                    detail::on_slots<T>(std::move(callbacks), *executor_)) {
    set_state(initial);
  }

  Status step() { return integrator_.step(); }
  Status step(Real limit) { return integrator_.step(limit); }
  Status advance_to(Real time) { return integrator_.advance_to(time); }
  Status super_step(Real length) { return integrator_.super_step(length); }
  void restart() { integrator_.restart(); }
  void restart(Real time) { integrator_.restart(time); }

  /// Good until the next call that steps.
  [[nodiscard]] std::span<const T> state() const { return slot(state_slot); }
  /// The state, to be changed in place before the next call that steps.
  [[nodiscard]] std::span<T> edit_state() {
    restart();
    return slot(state_slot);
  }
  template <Contiguous State>
  void set_state(const State& state) {
    static_assert(std::is_same_v<ValueOf<const State>, T>, "the state has another number type");
    const auto given = detail::span_of(state);
    if (given.size() != slot(state_slot).size()) {
      throw std::invalid_argument("the state has length " + std::to_string(given.size()) +
                                  ", but must have " + std::to_string(slot(state_slot).size()));
    }
    const std::span<T> own = edit_state();
    if (given.data() != own.data()) std::copy(given.begin(), given.end(), own.begin());
  }

  /// The state at a time in the last step, good until the next call that steps or interpolates.
  /// Throws std::runtime_error if the side step of a factorized method fails.
  [[nodiscard]] std::span<const T> interpolate(Real time) {
    if (integrator_.interpolate(time) != Status::ok) throw std::runtime_error(result().message);
    return slot(output_slot);
  }

  /// The last step's interpolant, as five copies of the state that outlive the stepper.
  [[nodiscard]] DenseOutput<T> dense_output() {
    const StepInfo<Real>& last = last_step();
    DenseOutput<T> output;
    for (const double fraction : {0.0, 0.15, 0.5, 0.85, 1.0}) {
      const Real node = fraction == 1 ? last.to : last.from + fraction * (last.to - last.from);
      if (!output.times_.empty() && node == output.times_.back()) continue;
      const std::span<const T> values = interpolate(node);
      output.times_.push_back(node);
      output.states_.emplace_back(values.begin(), values.end());
    }
    return output;
  }

  [[nodiscard]] Real time() const { return integrator_.time(); }
  [[nodiscard]] bool finished() const { return integrator_.finished(); }
  [[nodiscard]] const StepInfo<Real>& last_step() const { return integrator_.last_step(); }
  [[nodiscard]] const Statistics& statistics() const { return integrator_.statistics(); }
  [[nodiscard]] const std::string& method() const { return integrator_.method(); }
  [[nodiscard]] BasicResult<Real> result() const { return integrator_.result(); }
  [[nodiscard]] double spectral_radius() { return integrator_.spectral_radius(); }

 private:
  using Arrays = ArrayExecutor<ScalarOf<T>>;
  using Handle = std::unique_ptr<Arrays, void (*)(Arrays*)>;

  template <class F>
  static Handle executor_for(F&& f, std::size_t size, const Reduce& reduce) {
    if constexpr (std::is_base_of_v<Arrays, std::remove_cvref_t<F>>) {
      if constexpr (std::is_lvalue_reference_v<F>) {
        return {&f, [](Arrays* /*borrowed*/) {}};
      } else {
        static_assert(std::is_lvalue_reference_v<F>, "the executor must outlive the stepper");
      }
    } else {
      return {make_executor<T>(std::forward<F>(f), size, reduce).release(),
              [](Arrays* owned) { delete owned; }};
    }
  }

  [[nodiscard]] std::span<T> slot(Slot which) const {
    return detail::values_as<T>(*executor_, which);
  }

  Handle executor_;
  Integrator<Real> integrator_;
};

template <class F, Contiguous State, class Start, class End>
Stepper(F&&, const State&, Start, End, const Options& = {}, Callbacks<ValueOf<const State>> = {})
    -> Stepper<ValueOf<const State>>;

}  // namespace frkc
