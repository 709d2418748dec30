#include "io/read/spelt_number.hpp"

#include <algorithm>
#include <charconv>
#include <string>

namespace frkc::detail::io {
namespace {

std::optional<double> plain_number(std::string_view text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const std::from_chars_result result = std::from_chars(text.data(), end, value);
  if (result.ptr != end || text.empty()) return std::nullopt;
  if (result.ec == std::errc{}) return value;
  const bool underflows =
      text.find("e-") != std::string_view::npos || text.find("E-") != std::string_view::npos;
  return underflows ? std::optional(0.0) : std::nullopt;
}

bool skip_prefix(std::string_view& text, std::initializer_list<std::string_view> prefixes) {
  for (const std::string_view prefix : prefixes) {
    if (!text.starts_with(prefix)) continue;
    text.remove_prefix(prefix.size());
    return true;
  }
  return false;
}

std::size_t move_digits(std::string_view& from, std::string& to) {
  const std::size_t count = std::min(from.find_first_not_of("0123456789"), from.size());
  to += from.substr(0, count);
  from.remove_prefix(count);
  return count;
}

}  // namespace

std::optional<double> spelt_number(std::string_view cell, char mark) {
  if (mark == '.') {
    if (const std::optional<double> value = plain_number(cell)) return value;
  }
  std::string plain;
  if (!skip_prefix(cell, {"+"}) && skip_prefix(cell, {"-", "\u2212"})) plain = "-";
  if (cell.starts_with('-')) return std::nullopt;
  const bool starts_with_zero = cell.starts_with('0');
  const std::size_t leading = move_digits(cell, plain);
  if (leading >= 1 && leading <= 3 && !starts_with_zero) {
    while (skip_prefix(cell, {mark == '.' ? "," : ".", " ", "'", "\u00A0", "\u202F", "\u2019"})) {
      if (move_digits(cell, plain) != 3) return std::nullopt;
    }
  }
  if (cell.starts_with(mark)) {
    cell.remove_prefix(1);
    plain += '.';
    if (move_digits(cell, plain) == 0 && mark == ',') return std::nullopt;
  }
  if (skip_prefix(cell, {"D", "d"})) plain += 'e';
  if (cell.starts_with('.')) return std::nullopt;
  return plain_number(plain += cell);
}

}  // namespace frkc::detail::io
