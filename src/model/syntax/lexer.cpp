#include "model/syntax/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "support/encoding.hpp"

namespace frkc::detail::model {
namespace {

/// Signs from other languages and from typeset formulas, and ours for each.
constexpr auto foreign_symbols = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"&&", "and"},    {"&", "and"},     {"||", "or"},     {"|", "or"},        {"!", "not"},
    {"~=", "!="},     {"~", "not"},     {"=", "=="},      {"%", "mod(a, b)"}, {"?", "if(c, a, b)"},
    {"{", "("},       {"}", ")"},       {".*", "*"},      {"./", "/"},        {".^", "^"},
    {"\u2212", "-"},  {"\u2013", "-"},  {"\u2014", "-"},  {"\u00D7", "*"},    {"\u00B7", "*"},
    {"\u22C5", "*"},  {"\u2217", "*"},  {"\u00F7", "/"},  {"\u00B2", "^2"},   {"\u00B3", "^3"},
    {"\u2264", "<="}, {"\u2265", ">="}, {"\u2260", "!="}, {"\u221A", "sqrt"}, {"\u2207", "grad"},
});

bool is_decimal_digit(char c) { return c >= '0' && c <= '9'; }

std::size_t blank_bytes(std::string_view text) {
  for (const std::string_view blank : {" ", "\t", "\n", "\r", "\u00A0", "\u2009", "\u202F"}) {
    if (text.starts_with(blank)) return blank.size();
  }
  return 0;
}

std::string_view native_symbol(std::string_view text) {
  for (const auto& [foreign, ours] : foreign_symbols) {
    if (text.starts_with(foreign)) return ours;
  }
  return {};
}

std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  for (; length < text.size(); ++length) {
    const char c = text[length];
    const std::string_view rest = text.substr(length);
    const bool letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
                        (static_cast<unsigned char>(c) >= 0x80 && blank_bytes(rest) == 0 &&
                         native_symbol(rest).empty() && !starts_with_control(rest));
    if (!letter && !(length > 0 && is_decimal_digit(c))) break;
  }
  return length;
}

bool is_logical_word(std::string_view word) {
  return word == "and" || word == "or" || word == "not";
}

}  // namespace

bool is_name(std::string_view text) {
  return !text.empty() && name_length(text) == text.size() && !is_logical_word(text);
}

Token Lexer::next() {
  while (const std::size_t bytes = blank_bytes(rest())) offset_ += bytes;
  const std::string_view text = rest();
  if (text.empty()) return take(Token::Type::end, 0);
  if (is_decimal_digit(text[0]) ||
      (text[0] == '.' && text.size() > 1 && is_decimal_digit(text[1]))) {
    return number();
  }
  if (const std::size_t length = name_length(text)) {
    const bool logical = is_logical_word(text.substr(0, length));
    return take(logical ? Token::Type::symbol : Token::Type::name, length);
  }
  for (const std::string_view symbol : {"**", "<=", ">=", "==", "!="}) {
    if (text.starts_with(symbol)) return take(Token::Type::symbol, 2);
  }
  if (std::string_view("+-*/^<>()[],").find(text[0]) == std::string_view::npos) refuse_symbol();
  return take(Token::Type::symbol, 1);
}

Token Lexer::take(Token::Type type, std::size_t bytes) {
  const Token token{
      .type = type, .text = rest().substr(0, bytes), .position = text_.places[offset_]};
  offset_ += bytes;
  return token;
}

Token Lexer::number() {
  const std::string_view text = rest();
  double value = 0;
  const auto [end, status] = std::from_chars(text.data(), text.data() + text.size(), value);
  Token token = take(Token::Type::number, end - text.data());
  if (status != std::errc{}) {
    throw Error(source_, token.position,
                fmt::format("{} is outside the range of a double", printable(token.text)));
  }
  token.number = value;
  return token;
}

void Lexer::refuse_symbol() const {
  const std::string_view text = rest();
  const std::string cause =
      text[0] == '#' ? "a comment cannot stand inside an expression"
                     : fmt::format("'{}' has no meaning here", printable(first_character(text)));
  throw Error(source_, text_.places[offset_], cause, std::string(native_symbol(text)));
}

}  // namespace frkc::detail::model
