// Sharing the rows of a narrow 2-D grid among threads, with no margins.
#pragma once

#include <vector>

#include "sweep/tiled_kernel.hpp"

namespace frkc::detail::sweep {

/// Cuts a grid along y into one *leg* for each thread. A leg takes the rows beyond its end from
/// the next leg, which has computed them first (see Sweep::takes_rows). The cuts follow the time
/// that the legs take, so a slower core or costlier cells get fewer rows. That changes no result.
class Relay {
 public:
  explicit Relay(const Domain& domain) : domain_(domain) {}

  /// False if this sweep is better left to the tiling's own tiles.
  [[nodiscard]] bool cut(const TiledKernel& tiled, std::int64_t stages, std::vector<Box>& legs);
  /// Each leg's thread tells its time, and then one thread calls learn().
  void note(std::int64_t leg, double seconds) { seconds_[leg] = seconds; }
  void learn();

 private:
  const Domain& domain_;
  std::vector<double> shares_;  ///< of the rows; they add up to 1
  std::vector<double> seconds_;
};

}  // namespace frkc::detail::sweep
