// The times that are fixed before a run: its direction and end, its stops, and its equal steps.
#pragma once

#include <algorithm>
#include <cstdint>
#include <frkc/options.hpp>
#include <limits>
#include <vector>

#include "integrate/failure.hpp"
#include "support/real.hpp"

namespace frkc::detail::integrate {

/// Times closer than this, near a and b, differ by rounding alone.
template <class Real>
Real time_resolution(Real a, Real b = 0) {
  return 4 * epsilon_of<Real>() * std::max(magnitude(a), magnitude(b));
}

/// A time that the next step may reach but not cross.
template <class Real>
struct TimeLimit {
  Real time{};
  bool stop = false;  ///< f may jump there
};

template <class Real>
class Timeline {
 public:
  Timeline(Real start, Real end, const Options& options)
      : start_(start), end_(end), direction_(end < start ? -1 : 1), steps_(options.steps) {
    if (!is_finite(start)) refuse("start", start, "finite");
    if (__builtin_isnan(end)) refuse("end", end, "a number");
    if (steps_ > 0 && !is_finite(end)) refuse("end", end, "finite if steps is given");
    if (steps_ > 1 && start != end && spacing() < 4 * time_resolution(start, end)) {
      refuse("steps", steps_, "few enough for each step to advance the time");
    }
    stops_.assign(options.stops.begin(), options.stops.end());
    sort(stops_);
  }

  [[nodiscard]] Real end() const { return end_; }
  [[nodiscard]] int direction() const { return direction_; }
  [[nodiscard]] bool before(Real a, Real b) const { return direction_ > 0 ? a < b : a > b; }
  [[nodiscard]] auto order() const {
    return [this](Real a, Real b) { return before(a, b); };
  }
  void sort(std::vector<Real>& times) const { std::sort(times.begin(), times.end(), order()); }

  /// Refuses a time outside [from, to], but forgives the rounding of a sum such as 3 * 0.1.
  [[nodiscard]] Real within(const char* name, Real time, Real from, Real to) const {
    const Real inside = std::clamp(time, std::min(from, to), std::max(from, to));
    const bool rounded = is_finite(time) && magnitude(time - inside) <= time_resolution(from, time);
    if (!(time == inside || rounded)) {
      refuse(name, time, "between " + number_text(from, 15) + " and " + number_text(to, 15));
    }
    return inside;
  }

  [[nodiscard]] bool is_stop(Real time) const {
    return std::binary_search(stops_.begin(), stops_.end(), time, order());
  }

  [[nodiscard]] TimeLimit<Real> next_stop(Real time, Real limit) const {
    const auto stop = std::upper_bound(stops_.begin(), stops_.end(), time, order());
    return {stop != stops_.end() && before(*stop, limit) ? *stop : limit, true};
  }

  /// The end of the equal step that holds `time`, or an earlier stop. A stop within rounding of
  /// such an end takes its place.
  [[nodiscard]] TimeLimit<Real> next_equal_step(Real time, Real limit) const {
    const TimeLimit<Real> stop = next_stop(time, limit);
    const Real slack = time_resolution(start_, end_);
    const auto done = static_cast<std::int64_t>(direction_ * (time - start_) / spacing());
    for (std::int64_t index = done; index < steps_; ++index) {
      const Real node = start_ + (end_ - start_) * Real(index) / Real(steps_);
      if (direction_ * (stop.time - node) <= slack) break;
      if (direction_ * (node - time) > slack) return {node, false};
    }
    return stop;
  }

 private:
  [[nodiscard]] Real spacing() const { return magnitude(end_ - start_) / Real(steps_); }

  Real start_;
  Real end_;
  int direction_;
  std::int64_t steps_;
  std::vector<Real> stops_;
};

}  // namespace frkc::detail::integrate
