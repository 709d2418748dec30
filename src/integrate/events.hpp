// Finds the roots of the caller's event functions within the last step.
#pragma once

#include <algorithm>
#include <cmath>
#include <frkc/integrator.hpp>
#include <optional>
#include <utility>
#include <vector>

#include "integrate/failure.hpp"
#include "integrate/ranks.hpp"
#include "integrate/timeline.hpp"

namespace frkc::detail::integrate {

/// `state_at(time)` gives the slot that holds the state at a time in the last step.
template <class Real>
class EventFinder {
 public:
  using Event = BasicEvent<Real, Slot>;

  EventFinder(std::vector<Event> events, const Ranks& ranks)
      : events_(std::move(events)), ranks_(ranks) {
    for (const Event& event : events_) {
      if (!event.function) throw std::invalid_argument("events holds one with no function");
    }
    found_.reserve(events_.size());
  }

  [[nodiscard]] bool empty() const { return events_.empty(); }
  [[nodiscard]] const Event& operator[](std::size_t index) const { return events_[index]; }

  /// Takes the signs from which crossings count.
  void start_at(Real time) {
    if (!empty()) before_ = checked(sample(time, state_slot));
  }

  /// Shows the roots of a step to report(roots), part by part and in order, until that returns
  /// false. Two roots in one part hide each other, so with `inside` the step is cut in four, and
  /// further wherever a function dips towards zero.
  template <class StateAt, class Report>
  void search(Real from, Real to, bool inside, const StateAt& state_at, const Report& report) {
    before_.time = from;
    ahead_.clear();
    const auto look_at = [&](Real time) { ahead_.push_back(sample(time, state_at(time))); };
    const int parts = inside ? 4 : 1;
    int budget = most_extra_samples;
    for (int part = parts; part > 0; --part) {
      look_at(part == parts ? to : from + (to - from) * part / parts);
    }
    std::optional<Sample> passed;
    while (!ahead_.empty()) {
      const Sample& after = ahead_.back();
      const Real middle = before_.time + (after.time - before_.time) / 2;
      const Sample* next = ahead_.size() > 1 ? &ahead_[ahead_.size() - 2] : nullptr;
      if (budget > 0 && middle != before_.time && middle != after.time &&
          may_dip(passed ? &*passed : nullptr, after, next)) {
        --budget;
        look_at(middle);
        continue;
      }
      after_ = checked(std::move(ahead_.back()));
      ahead_.pop_back();
      const bool go_on = report(roots(state_at));
      passed = std::exchange(before_, after_);
      if (!go_on) return;
    }
  }

 private:
  struct Sample {
    Real time{};
    std::vector<double> values;
  };
  static constexpr int most_extra_samples = 100;

  static double checked(double value) {
    if (std::isnan(value)) throw Failure{Cause::event_not_finite};
    return value;
  }

  static Sample checked(Sample sample) {
    for (const double value : sample.values) checked(value);
    return sample;
  }

  Sample sample(Real time, Slot state) {
    Sample taken{time, std::vector<double>(events_.size())};
    for (std::size_t index = 0; index < events_.size(); ++index) {
      taken.values[index] = static_cast<double>(events_[index].function(time, state));
    }
    ranks_.sum(taken.values);
    return taken;
  }

  /// A convex function lies above the line through two samples, on either side of them. So it can
  /// reach zero between `before_` and `after` only if the lines from both sides do.
  [[nodiscard]] bool may_dip(const Sample* passed, const Sample& after, const Sample* next) const {
    if (passed == nullptr && next == nullptr) return false;
    for (std::size_t index = 0; index < events_.size(); ++index) {
      const double first = before_.values[index];
      const double ratio = after.values[index] / first;
      // Beside a root, what looks like another is round-off.
      if (!(ratio > 1e-9 && ratio < 1e9)) continue;
      const auto reaches_zero = [&](const Sample* outer, const Sample& near, Real far) {
        if (outer == nullptr) return true;
        const auto beyond = static_cast<double>((far - near.time) / (near.time - outer->time));
        return (near.values[index] + beyond * (near.values[index] - outer->values[index])) /
                   first <=
               0;
      };
      if (reaches_zero(passed, before_, after.time) && reaches_zero(next, after, before_.time)) {
        return true;
      }
    }
    return false;
  }

  /// Those after before_ and up to after_, in order.
  template <class StateAt>
  const std::vector<Root<Real>>& roots(const StateAt& state_at) {
    found_.clear();
    const Real from = before_.time;
    for (std::size_t index = 0; index < events_.size(); ++index) {
      if (crosses(index)) found_.push_back({index, locate(index, from, after_.time, state_at)});
    }
    std::sort(found_.begin(), found_.end(), [from](const Root<Real>& a, const Root<Real>& b) {
      return std::pair(magnitude(a.time - from), a.event) <
             std::pair(magnitude(b.time - from), b.event);
    });
    return found_;
  }

  [[nodiscard]] bool crosses(std::size_t index) const {
    const Crossing direction = events_[index].direction;
    return (before_.values[index] < 0 && after_.values[index] >= 0 &&
            direction != Crossing::falling) ||
           (before_.values[index] > 0 && after_.values[index] <= 0 &&
            direction != Crossing::rising);
  }

  /// The Illinois rule, with a bisection whenever three of its steps fail to halve the bracket.
  /// The answer lies on the far side of the root, so that going on does not find it again.
  template <class StateAt>
  Real locate(std::size_t index, Real near, Real far, const StateAt& state_at) {
    const double sign = before_.values[index] < 0 ? 1 : -1;
    double at_near = sign * before_.values[index];
    double at_far = sign * after_.values[index];
    const Real resolution = time_resolution(near, far);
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
  Sample before_;
  Sample after_;
  std::vector<Sample> ahead_;  ///< the nearest last
  std::vector<Root<Real>> found_;
};

}  // namespace frkc::detail::integrate
