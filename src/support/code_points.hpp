// Splits valid UTF-8 text into its characters.
#pragma once

#include <bit>
#include <string>
#include <string_view>

namespace frkc::detail {

[[nodiscard]] inline std::u32string code_points(std::string_view text) {
  std::u32string points;
  for (const unsigned char byte : text) {
    const int leading_ones = std::countl_one(byte);
    const char32_t bits = byte & (0x7f >> leading_ones);
    if (leading_ones == 1 && !points.empty()) {
      points.back() = points.back() << 6 | bits;
    } else {
      points += bits;
    }
  }
  return points;
}

}  // namespace frkc::detail
