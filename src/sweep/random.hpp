#pragma once

#include <cstdint>

namespace frkc::detail::sweep {

/// A number in [0, 1) that depends on its arguments alone. Models rely on these very values. The
/// mixer is SplitMix64's (Steele, Lea and Flood, OOPSLA 2014, with Stafford's constants).
[[nodiscard]] inline double counted_random(std::uint64_t key, std::uint64_t counter) {
  const auto mix = [](std::uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
  };
  return double(mix(mix((counter + 1) * 0x9e3779b97f4a7c15U) ^ mix(key)) >> 11) * 0x1p-53;
}

}  // namespace frkc::detail::sweep
