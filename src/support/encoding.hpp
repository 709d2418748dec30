// Text as editors and spreadsheets save it, turned into UTF-8.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace frkc::detail {

struct Encoding {
  enum class Units : std::uint8_t { bytes, utf16_little, utf16_big };
  Units units = Units::bytes;
  std::size_t mark_bytes = 0;  ///< the length of the byte order mark
};

/// From the first bytes of a file.
[[nodiscard]] Encoding detect_encoding(std::string_view start);

/// `bytes` holds no byte order mark. A byte that is not part of valid UTF-8 is read as Latin-1.
[[nodiscard]] std::string to_utf8(std::string_view bytes, Encoding::Units units);

/// A whole file as UTF-8, with no byte order mark, and with "\n" for every kind of line end.
[[nodiscard]] std::string decode_text(std::string_view bytes);

[[nodiscard]] constexpr bool continues_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

/// `text` is UTF-8, and not empty.
[[nodiscard]] constexpr std::string_view first_character(std::string_view text) {
  std::size_t length = 1;
  while (length < text.size() && continues_character(text[length])) ++length;
  return text.substr(0, length);
}

/// Only the letters A to Z change, in any locale.
[[nodiscard]] inline std::string in_lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

void append_utf8(std::string& text, char32_t code);
/// The characters of valid UTF-8 text.
[[nodiscard]] std::u32string code_points(std::string_view text);

/// `text` is UTF-8, and not empty.
[[nodiscard]] bool starts_with_control(std::string_view text);

/// UTF-8 text made fit for a message: at most `most` characters, and none that a terminal obeys.
[[nodiscard]] std::string printable(std::string_view text, std::size_t most = 60);

}  // namespace frkc::detail
