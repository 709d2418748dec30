#include "support/encoding.hpp"

namespace frkc::detail {
namespace {

/// The length of the character that starts `text`, or 0 if it is not valid (RFC 3629, section 4).
std::size_t valid_utf8_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (text.size() < length) return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if (!continues_character(text[i])) return 0;
  }
  const auto second = static_cast<unsigned char>(text[1]);
  const bool overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
  const bool no_character = (lead == 0xED && second > 0x9F) || (lead == 0xF4 && second > 0x8F);
  return overlong || no_character ? 0 : length;
}

std::string from_utf16(std::string_view bytes, bool little_endian) {
  const auto unit = [&](std::size_t at) -> char32_t {
    if (at + 1 >= bytes.size()) return 0xFFFD;
    const char32_t first = static_cast<unsigned char>(bytes[at]);
    const char32_t second = static_cast<unsigned char>(bytes[at + 1]);
    return little_endian ? second << 8U | first : first << 8U | second;
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    char32_t code = unit(at);
    if ((code & 0xFC00U) == 0xD800 && (unit(at + 2) & 0xFC00U) == 0xDC00) {
      at += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10U | (unit(at) & 0x3FFU));
    } else if ((code & 0xF800U) == 0xD800) {
      code = 0xFFFD;
    }
    append_utf8(text, code);
  }
  return text;
}

}  // namespace

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  unsigned rest = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xFF80U >> rest | code >> 6 * rest);
  while (rest-- > 0) text += static_cast<char>(0x80U | (code >> 6 * rest & 0x3FU));
}

Encoding detect_encoding(std::string_view start) {
  using Units = Encoding::Units;
  if (start.starts_with("\xEF\xBB\xBF")) return {Units::bytes, 3};
  if (start.starts_with("\xFF\xFE")) return {Units::utf16_little, 2};
  if (start.starts_with("\xFE\xFF")) return {Units::utf16_big, 2};
  return {};
}

std::string to_utf8(std::string_view bytes, Encoding::Units units) {
  if (units != Encoding::Units::bytes) {
    return from_utf16(bytes, units == Encoding::Units::utf16_little);
  }
  std::string text;
  text.reserve(bytes.size());
  std::size_t copied = 0;
  for (std::size_t at = 0; at < bytes.size();) {
    const std::size_t length = valid_utf8_length(bytes.substr(at));
    at += length;
    if (length > 0) continue;
    text += bytes.substr(copied, at - copied);
    append_utf8(text, static_cast<unsigned char>(bytes[at]));
    copied = ++at;
  }
  return text += bytes.substr(copied);
}

std::string decode_text(std::string_view bytes) {
  const Encoding encoding = detect_encoding(bytes);
  std::string text;
  char before = 0;
  for (const char c : to_utf8(bytes.substr(encoding.mark_bytes), encoding.units)) {
    if (c != '\n' || before != '\r') text += c == '\r' ? '\n' : c;
    before = c;
  }
  return text;
}

bool starts_with_control(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  return lead < 0x20 || lead == 0x7F ||
         (lead == 0xC2 && text.size() > 1 && static_cast<unsigned char>(text[1]) < 0xA0);
}

std::string printable(std::string_view text, std::size_t most) {
  std::string shown;
  for (std::size_t count = 0; !text.empty(); ++count) {
    if (count == most) return shown + "...";
    const std::size_t length = valid_utf8_length(text);
    if (length == 0 || starts_with_control(text)) {
      shown += text[0] == '\t' || text[0] == '\n' ? ' ' : '?';
    } else {
      shown += text.substr(0, length);
    }
    text.remove_prefix(length == 0 ? 1 : length);
  }
  return shown;
}

}  // namespace frkc::detail
