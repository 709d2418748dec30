// What the driver needs of a method. The driver chooses each step and its segments; the method
// turns them into Work.
#pragma once

#include <algorithm>
#include <frkc/executor.hpp>
#include <frkc/integrator.hpp>
#include <frkc/options.hpp>
#include <memory>
#include <string>

#include "support/real.hpp"

namespace frkc::detail::integrate {

/// The result of an attempt.
inline constexpr Slot next_slot = 3;
/// f at the start and at the end of a step, for a method that uses them.
inline constexpr Slot slope_slot = 4;
inline constexpr Slot next_slope_slot = 5;
/// The power iteration's vector, and two arrays that it needs for a moment.
inline constexpr Slot power_vector_slot = 6;
inline constexpr Slot power_base_slot = 7;
inline constexpr Slot power_spare_slot = 8;
/// A method's own slots run from here to first_free_slot. The driver discards them before each
/// attempt.
inline constexpr Slot first_method_slot = 9;

/// Beyond this, round-off in a segment exceeds a millionth of a double.
inline constexpr int segment_limit = 100000;

template <class Real>
struct Step {
  Real from{};
  Real length{};  ///< negative in backward time
  int segments = 0;
  bool controlled = true;      ///< whether the error decides if the step is accepted
  bool like_the_last = false;  ///< the step before was about as long, and held
  bool has_slope = false;      ///< slope_slot is filled
  /// The range of real times at which f may be called. It stops just short of a stop, so that f
  /// stays on one side of a jump.
  Real earliest{};
  Real latest{};

  [[nodiscard]] Real time_at(Real fraction) const {
    return std::clamp(from + fraction * length, earliest, latest);
  }
};

struct MethodTraits {
  std::string name;
  /// The error estimate shrinks as the step to this power.
  int error_order = 0;
  int min_segments = 1;
  int max_segments = segment_limit;
  /// Whose spectral radius limits the step.
  Part stiff_part = Part::whole;
  /// The driver fills slope_slot before an attempt, from next_slope_slot if the method left one.
  bool uses_slopes = false;
  /// Otherwise: up to how many segments it can use a slope that is at hand, and then discards it.
  int most_segments_from_slope = 0;
  /// The cost is in the stages, so a step may be moved a little to a limit of stability.
  bool fit_step_to_stages = true;
  /// interpolate() takes no side step, so events may be looked for inside each step too.
  bool cheap_interpolation = false;
};

template <class Real>
class Method {
 public:
  Method() = default;
  Method(const Method&) = delete;
  Method& operator=(const Method&) = delete;
  virtual ~Method() = default;

  [[nodiscard]] virtual MethodTraits traits() const = 0;

  /// The largest |step| * spectral radius at which these segments are stable.
  [[nodiscard]] virtual double reach(int segments) = 0;
  /// The fewest segments in use whose reach is at least `stiffness`. The driver lowers an answer
  /// above its cap to the cap, so any such answer will do.
  [[nodiscard]] virtual int segments_for(double stiffness) = 0;
  /// The most segments in use, up to a number that is at least min_segments.
  [[nodiscard]] virtual int segments_at_most(int segments) { return segments; }
  /// What max_stages caps and the statistics report. It rises with the segments, and is cheap.
  [[nodiscard]] virtual int stages(int segments) const = 0;

  /// Steps from state_slot, which it keeps, into next_slot. The error is in units of the
  /// tolerance. If the step is not controlled, any scaled norm will do that grows with an unstable
  /// mode and is not finite if the result is not: that of next_slot - state_slot, for one.
  virtual Outcome<Real> attempt(Executor<Real>& executor, const Step<Real>& step) = 0;
  /// target = the state at a fraction, strictly between 0 and 1, of the last attempt. That began
  /// at previous_slot and ended at `end`; the method's own slots are as it left them.
  virtual Reply interpolate(Executor<Real>& executor, const Step<Real>& step, Real fraction,
                            Slot end, Slot target) = 0;
};

/// The method that the options name. Throws std::invalid_argument if there is none, or if it
/// cannot run on an executor with these capabilities.
template <class Real>
std::unique_ptr<Method<Real>> make_method(const Options& options, const Capabilities& capabilities);

/// The fewest segments whose reach is at least `stiffness`, found from a close guess.
template <class Real>
int fewest_segments(Method<Real>& method, double stiffness, double guess, int least) {
  if (!(guess < segment_limit)) return segment_limit + 1;
  int segments = std::max(least, static_cast<int>(guess));
  while (method.reach(segments) < stiffness) ++segments;
  while (segments > least && method.reach(segments - 1) >= stiffness) --segments;
  return segments;
}

/// target = value, with no evaluation.
template <class Real>
void assign(Executor<Real>& executor, Slot target, const Combination<Real>& value) {
  const Assignment<Real> assignment{target, value};
  Work<Real> work;
  work.results = {&assignment, 1};
  executor.run(work);
}

}  // namespace frkc::detail::integrate
