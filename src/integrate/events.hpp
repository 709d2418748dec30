#pragma once

#include <algorithm>
#include <cmath>
#include <frkc/integrator.hpp>
#include <optional>
#include <vector>

#include "integrate/failure.hpp"
#include "integrate/ranks.hpp"
#include "integrate/schedule.hpp"

namespace frkc::detail::integrate {

/// Finds the roots of the caller's event functions. `state_at(time)` gives the slot that holds the
/// state at a time in the last step.
template <class Real>
class EventFinder {
 public:
  using Event = BasicEvent<Real, Slot>;

  EventFinder(std::vector<Event> events, const Ranks& ranks)
      : events_(std::move(events)), ranks_(ranks), before_(events_.size()), after_(events_.size()) {
    for (const Event& event : events_) {
      if (!event.function) throw std::invalid_argument("events holds one with no function");
    }
    found_.reserve(events_.size());
  }

  [[nodiscard]] bool empty() const { return events_.empty(); }
  [[nodiscard]] const Event& operator[](std::size_t index) const { return events_[index]; }

  /// Takes the signs from which crossings count.
  void start_at(Real time) { evaluate_all(time, state_slot, before_); }

  /// The roots after `from` and up to `to`, in order. `from` is where the last call ended.
  template <class StateAt>
  const std::vector<Root<Real>>& advance(Real from, Real to, const StateAt& state_at) {
    found_.clear();
    evaluate_all(to, state_at(to), after_);
    for (std::size_t index = 0; index < events_.size(); ++index) {
      if (crosses(index)) found_.push_back({index, locate(index, from, to, state_at)});
    }
    std::sort(found_.begin(), found_.end(), [from](const Root<Real>& a, const Root<Real>& b) {
      return std::pair(magnitude(a.time - from), a.event) <
             std::pair(magnitude(b.time - from), b.event);
    });
    before_.swap(after_);
    return found_;
  }

 private:
  static double checked(double value) {
    if (std::isnan(value)) throw Failure{Cause::event_not_finite};
    return value;
  }

  void evaluate_all(Real time, Slot state, std::vector<double>& values) {
    if (empty()) return;
    for (std::size_t index = 0; index < events_.size(); ++index) {
      values[index] = static_cast<double>(events_[index].function(time, state));
    }
    ranks_.sum(values);
    for (const double value : values) checked(value);
  }

  [[nodiscard]] bool crosses(std::size_t index) const {
    const Crossing direction = events_[index].direction;
    return (before_[index] < 0 && after_[index] >= 0 && direction != Crossing::falling) ||
           (before_[index] > 0 && after_[index] <= 0 && direction != Crossing::rising);
  }

  /// The Illinois rule, with a bisection whenever three of its steps fail to halve the bracket.
  /// The answer lies on the far side of the root, so that going on does not find it again.
  template <class StateAt>
  Real locate(std::size_t index, Real near, Real far, const StateAt& state_at) {
    const double sign = before_[index] < 0 ? 1 : -1;
    double at_near = sign * before_[index];
    double at_far = sign * after_[index];
    const Real resolution = Schedule<Real>::resolution(near, far);
    Real earlier_width = magnitude(far - near);
    int last_side = 0;
    for (int iteration = 1; at_far != 0 && magnitude(far - near) > resolution; ++iteration) {
      const Real width = magnitude(far - near);
      Real fraction = at_near / (at_near - at_far);
      if (!is_finite(fraction) || (iteration % 4 == 0 && width > earlier_width / 2)) fraction = 0.5;
      if (iteration % 4 == 0) earlier_width = width;
      const Real edge = resolution / width / 2;
      const Real time = near + std::clamp(fraction, edge, 1 - edge) * (far - near);
      const auto local = static_cast<double>(events_[index].function(time, state_at(time)));
      const double value = sign * checked(ranks_.sum(local));
      const int side = value < 0 ? -1 : 1;
      (side < 0 ? near : far) = time;
      (side < 0 ? at_near : at_far) = value;
      if (side == last_side) (side < 0 ? at_far : at_near) /= 2;
      last_side = side;
    }
    return far;
  }

  std::vector<Event> events_;
  const Ranks& ranks_;
  std::vector<double> before_;
  std::vector<double> after_;
  std::vector<Root<Real>> found_;
};

}  // namespace frkc::detail::integrate
