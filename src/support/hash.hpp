// Hashes of numbers and text. Random initial states and stored checksums rest on these very values,
// so they must not change.
#pragma once

#include <cstdint>
#include <string_view>

namespace frkc::detail {

/// The mixer of SplitMix64 (Steele, Lea and Flood, OOPSLA 2014, with Stafford's constants).
[[nodiscard]] inline std::uint64_t mixed(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31);
}

/// The number at `place` in SplitMix64's sequence from `seed`.
[[nodiscard]] inline std::uint64_t split_mix(std::uint64_t seed, std::uint64_t place) {
  return mixed(seed + (place + 1) * 0x9e3779b97f4a7c15U);
}

[[nodiscard]] inline std::uint64_t fnv1a(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325U;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3U;
  return hash;
}

}  // namespace frkc::detail
