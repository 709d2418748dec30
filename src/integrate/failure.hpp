// The causes of numerical failures with their messages, and the refusal of bad options.
#pragma once

#include <frkc/options.hpp>
#include <frkc/result.hpp>
#include <string>

namespace frkc::detail::integrate {

enum class Cause {
  cancelled,
  step_limit,
  endless_time,
  step_underflow,
  max_step_underflow,
  state_not_finite,
  slope_not_finite,
  step_not_finite,
  fixed_step_not_finite,
  event_not_finite,
  radius_not_finite,
  radius_too_small,
  fatal_reply,
  endless_retries,
  too_stiff,
  oscillatory,
  growing,
  below_round_off,
};

/// Ends a step from any depth. The driver turns it into a Status, so no caller sees it.
struct Failure {
  Cause cause;
};

[[nodiscard]] Status status_of(Cause cause);
/// The cause, the time and a remedy.
[[nodiscard]] std::string explain(Cause cause, long double time);

[[nodiscard]] std::string number_text(long double value, int digits = 6);
/// Throws std::invalid_argument: "<name> is <value>, but must be <rule>".
[[noreturn]] void refuse(const std::string& name, long double value, const std::string& rule);
/// Checks all that does not depend on the method. `epsilon` is that of the state.
void validate(const Options& options, double epsilon);

}  // namespace frkc::detail::integrate
