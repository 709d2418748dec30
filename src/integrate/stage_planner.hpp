// Chooses how many segments a step has, and shortens a step that no allowed number makes stable.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "integrate/measures.hpp"

namespace frkc::detail::integrate {

struct StepSize {
  double length = 0;
  int segments = 0;
};

/// Keeps within the caps of the caller, the method and round-off.
template <class Real>
class StagePlanner {
 public:
  /// `stability` is the method's, and may be null.
  StagePlanner(Stability* stability, const std::string& method, Executor<Real>& executor,
               const Options& options, double rtol)
      : stability_(stability != nullptr ? *stability : unlimited_),
        executor_(executor),
        rtol_(rtol),
        fixed_(options.segments),
        least_(stability_.min_segments()),
        most_(stability_.max_segments()) {
    const std::string for_method = " for " + method;
    if (fixed_ != 0 && (fixed_ < least_ || fixed_ > most_)) {
      refuse("segments", fixed_,
             "from " + std::to_string(least_) + " to " + std::to_string(most_) + for_method);
    }
    if (!needs_radius()) fixed_ = 1;
    if (options.max_stages == 0) return;
    const int needed = stability_.stages(std::max(least_, fixed_));
    if (options.max_stages < needed) {
      refuse("max_stages", options.max_stages, "at least " + std::to_string(needed) + for_method);
    }
    while (stability_.stages(most_) > options.max_stages) --most_;
  }

  [[nodiscard]] Stability& stability() const { return stability_; }
  [[nodiscard]] bool needs_radius() const { return &stability_ != &unlimited_; }
  [[nodiscard]] bool fixed() const { return fixed_ != 0; }
  [[nodiscard]] bool has_slack(double stiffness) {
    return stiffness < 0.3 * stability_.reach(std::max(least_, fixed_));
  }

  /// The longest stable step up to `length`.
  [[nodiscard]] StepSize stable(double length, double radius, bool controlled) {
    if (fixed()) return controlled ? limited(length, radius, fixed_) : StepSize{length, fixed_};
    const int segments = stability_.segments_for(length * radius);
    const int cap = controlled ? std::min(most_, round_off_cap(segments)) : most_;
    if (segments <= cap) return {length, segments};
    return limited(length, radius, stability_.segments_at_most(std::max(cap, least_)));
  }

  /// Of the steps near a stable one, that with the fewest stages for its length: longer, up to
  /// `longest`, with the stages already paid for, or a little shorter with fewer.
  [[nodiscard]] StepSize cheapest(StepSize size, double longest, double radius) {
    if (radius == 0) return size;
    const double limit = stability_.reach(size.segments) / radius;
    // A stretch that stops short of the limit saves too little to be worth a larger error.
    if (limit <= longest) size.length = std::max(size.length, limit);
    if (fixed() || size.segments <= stability_.segments_for(0)) return size;
    const StepSize shorter =
        limited(size.length, radius, stability_.segments_at_most(size.segments - 1));
    return cost(shorter) < cost(size) ? shorter : size;
  }

 private:
  [[nodiscard]] StepSize limited(double length, double radius, int segments) {
    return {std::min(length, stability_.reach(segments) / radius), segments};
  }

  /// Stages for unit time, with one more for the work at the ends of a step.
  [[nodiscard]] double cost(const StepSize& size) const {
    return (stability_.stages(size.segments) + 1) / size.length;
  }

  /// Round-off in a segment grows up to the square of its stages, and must stay within the
  /// tolerance. The state is measured only if rtol alone does not show that it does.
  [[nodiscard]] int round_off_cap(int wanted) {
    const auto epsilon = static_cast<double>(executor_.epsilon());
    if (rtol_ >= epsilon * wanted * wanted) return wanted;
    const double round_off = epsilon * scaled_norm(executor_, state_slot);
    if (round_off > 0.02) throw Failure{Cause::below_round_off};
    return static_cast<int>(std::min<double>(wanted, 1 / std::sqrt(round_off)));
  }

  struct Unlimited final : Stability {
    double reach(int /*segments*/) override { return HUGE_VAL; }
    int segments_for(double /*stiffness*/) override { return 1; }
    int max_segments() const override { return 1; }
  } unlimited_;
  Stability& stability_;
  Executor<Real>& executor_;
  double rtol_;
  int fixed_;
  int least_;
  int most_;
};

}  // namespace frkc::detail::integrate
