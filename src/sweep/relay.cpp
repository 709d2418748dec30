#include "sweep/relay.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace frkc::detail::sweep {

bool Relay::cut(const TiledKernel& tiled, std::int64_t stages, std::vector<Box>& legs) {
  const Box& block = domain_.block;
  const std::vector<Box>& tiles = tiled.tiling.tiles_for(stages);
  const std::int64_t count = std::ssize(tiles);
  // A leg's first rows must all be done before it needs those of the next.
  const std::int64_t least = (2 * stages + 2) * tiled.kernel.reach[1] + tiled.tiling.advance[1];
  if (domain_.dimensions != 2 || domain_.world->size() > 1 || tiled.kernel.prepares() ||
      stages < 2 || count < 2 || count != tiled.tiling.threads ||
      tiles[0].extent(0) < block.extent(0) || count * least > block.extent(1)) {
    return false;
  }
  if (std::ssize(shares_) != count) shares_.assign(count, 1 / static_cast<double>(count));
  seconds_.assign(count, 0);
  legs.assign(count, block);
  double share = 0;
  for (std::int64_t leg = 1; leg < count; ++leg) {
    share += shares_[leg - 1];
    legs[leg].begin[1] = legs[leg - 1].end[1] = std::clamp<std::int64_t>(
        std::llround(share * static_cast<double>(block.extent(1))), legs[leg - 1].begin[1] + least,
        block.end[1] - (count - leg) * least);
  }
  return true;
}

void Relay::learn() {
  const auto count = static_cast<double>(shares_.size());
  const double mean = std::accumulate(seconds_.begin(), seconds_.end(), 0.0) / count;
  if (!(mean > 0)) return;
  for (std::size_t leg = 0; leg < shares_.size(); ++leg) {
    // In small steps, as one slow sweep may only have been interrupted.
    const double change = std::clamp(0.3 * (1 - seconds_[leg] / mean), -0.04, 0.04);
    shares_[leg] = std::max(shares_[leg] * (1 + change), 0.2 / count);
  }
  const double sum = std::accumulate(shares_.begin(), shares_.end(), 0.0);
  for (double& share : shares_) share /= sum;
}

}  // namespace frkc::detail::sweep
