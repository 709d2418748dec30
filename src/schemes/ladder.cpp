#include "schemes/ladder.hpp"

#include <algorithm>
#include <numbers>
#include <stdexcept>
#include <string>

#include "schemes/series.hpp"
#include "schemes/stability.hpp"

namespace frkc::detail::schemes {
namespace {

/// The largest stable gamma rises with the segments, and by here is within 0.1% of its limit.
constexpr int settled_segments = 28;

/// Every count up to 20, then four for each doubling of the interval. So half a step that just
/// fits on one rung just fits four rungs lower.
std::vector<int> all_rungs(int most) {
  std::vector<int> rungs;
  for (int segments = 1; segments < 28; segments += segments < 20 ? 1 : 2) {
    rungs.push_back(segments);
  }
  while (rungs.back() < most) {
    rungs.push_back(std::min(most, static_cast<int>(std::numbers::sqrt2 * rungs.end()[-4])));
  }
  return rungs;
}

double stable_extent(const Scheme& scheme) {
  if (scheme.stable()) return scheme.beta();
  const std::vector<double> points = chebyshev_points(64 * scheme.stages().size(), scheme.beta());
  const auto unstable = std::find_if(points.begin() + 1, points.end() - 1,
                                     [&](double x) { return std::abs(scheme.stability(x)) > 1; });
  return -unstable[-1];
}

}  // namespace

Ladder::Ladder(int order, const SchemeOptions& options, int fixed_segments)
    : order_(order), options_(options), fixed_segments_(fixed_segments) {
  // Building a scheme checks the arguments.
  const bool stable = scheme(fixed() ? fixed_segments : 1).stable();
  rungs_ = all_rungs(Scheme::max_stages / order);
  if (options.gamma && !(fixed() && stable) && !scheme(settled_segments).stable()) {
    throw std::invalid_argument("gamma = " + std::to_string(*options.gamma) +
                                " is unstable at order " + std::to_string(order) +
                                ": leave it out, or keep it a little below " +
                                std::to_string(largest_gamma(order, settled_segments)));
  }
}

const Scheme& Ladder::scheme(int segments) {
  return schemes_.try_emplace(segments, order_, segments, options_).first->second;
}

double Ladder::interval(int segments) const {
  const double gamma = options_.gamma ? *options_.gamma : largest_gamma(order_, segments);
  return beta_of(order_, segments, gamma, options_.damping);
}

double Ladder::reach(int segments) {
  if (const auto known = reaches_.find(segments); known != reaches_.end()) return known->second;
  const bool in_doubt =
      options_.gamma && (segments < settled_segments || segments == fixed_segments_);
  return reaches_[segments] = in_doubt ? stable_extent(scheme(segments)) : interval(segments);
}

int Ladder::rung_for(double stiffness) {
  // No gamma is above 2, which rules out the low rungs at no cost.
  return *std::find_if(rungs_.begin(), rungs_.end() - 1, [&](int segments) {
    return beta_of(order_, segments, 2.0, 0.0) >= stiffness && reach(segments) >= stiffness;
  });
}

int Ladder::rung_at_most(int segments) const {
  return std::upper_bound(rungs_.begin() + 1, rungs_.end(), segments)[-1];
}

}  // namespace frkc::detail::schemes
