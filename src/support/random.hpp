// Random numbers that are the same on any partition of the grid.
#pragma once

#include <cstdint>

#include "support/hash.hpp"

namespace frkc::detail {

/// A number in [0, 1) that depends on its arguments alone. Models rely on these very values.
[[nodiscard]] inline double counted_random(std::uint64_t key, std::uint64_t counter) {
  return double(mixed(split_mix(0, counter) ^ mixed(key)) >> 11) * 0x1p-53;
}

}  // namespace frkc::detail
