#include "model/syntax/toml_scan.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstdint>
#include <string>

#include "model/limits.hpp"
#include "support/encoding.hpp"

namespace frkc::detail::model {
namespace {

class TomlScanner {
 public:
  TomlScanner(const Source& source, std::string_view text, Position origin)
      : source_(source), rest_(text), origin_(origin) {}

  ScannedToml scan() {
    while (!rest_.empty()) {
      const char c = rest_[0];
      if (c == '"' || c == '\'') {
        if (in_bare_value_)
          fail("a quote stands inside a value; an expression stands in quotes as a whole");
        string();
      } else if (c == '#') {
        advance(std::min(rest_.find('\n'), rest_.size()));
      } else {
        structure(c);
        advance(1);
      }
    }
    return {std::move(strings_), std::move(passed_)};
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw Error(source_, shifted(here_, origin_), cause);
  }

  /// Follows the keys, values and brackets through a character outside strings and comments.
  void structure(char c) {
    if (static_cast<unsigned char>(c) >= 0x80) refuse_character();
    if (c == '\n' || c == ',') dots_ = 0;
    if (std::string_view(" \t\n,]}").find(c) != std::string_view::npos) {
      in_bare_value_ = false;
      if ((c == ']' || c == '}') && !open_.empty()) open_.pop_back();
      if (c == ',' || c == '\n') expects_value_ = open_.ends_with('[');
    } else if (!expects_value_) {
      expects_value_ = c == '=';
      if (c == '.') ++dots_;
    } else if (!in_bare_value_ && (c == '[' || c == '{')) {
      open_ += c;
      expects_value_ = c == '[';
    } else {
      in_bare_value_ = true;
    }
    if (dots_ > limits::key_nesting || std::ssize(open_) > limits::key_nesting) {
      fail(fmt::format("keys and lists nest deeper than the limit of {}", limits::key_nesting));
    }
  }

  [[noreturn]] void refuse_character() const {
    if (rest_.starts_with("\u00A0")) fail("this is a no-break space; type a plain space");
    for (const std::string_view quote : {"\u201C", "\u201D", "\u201E", "\u2018", "\u2019"}) {
      if (rest_.starts_with(quote)) fail("this is a typographic quote; type a plain one: \"");
    }
    fail("a character beyond ASCII must stand in quotes, in a key too: \"\u03B5\" = 0.1");
  }

  void advance(std::size_t bytes) {
    for (; bytes > 0 && !rest_.empty(); --bytes) {
      const char passed = rest_[0];
      passed_ += passed;
      rest_.remove_prefix(1);
      if (passed == '\n') {
        here_ = {here_.line + 1, 1};
      } else if (rest_.empty() || !continues_character(rest_[0])) {
        ++here_.column;
      }
    }
  }

  void string() {
    std::vector<Position>& places = strings_[{here_.line, here_.column}];
    const char quote = rest_[0];
    const std::string triple(3, quote);
    const bool multiline = rest_.starts_with(triple);
    const std::string closing(multiline ? 3 : 1, quote);
    const Position opening = here_;
    advance(closing.size());
    if (multiline && rest_.starts_with('\n')) advance(1);
    // Up to two quotes before the closing three belong to the value.
    while (!rest_.starts_with(closing) || (multiline && rest_.starts_with(triple + quote))) {
      if (rest_.empty() || (!multiline && rest_[0] == '\n')) {
        here_ = opening;
        fail(multiline ? "this string is never closed"
                       : "this string is not closed on its line; one of several lines stands "
                         "between triple quotes");
      }
      if (rest_[0] == '\\' && quote == '"') {
        escape(places);
      } else {
        places.push_back(shifted(here_, origin_));
        advance(1);
      }
    }
    places.push_back(shifted(here_, origin_));
    advance(closing.size());
  }

  void escape(std::vector<Position>& places) {
    const Position place = shifted(here_, origin_);
    advance(1);
    const std::size_t blanks = std::min(rest_.find_first_not_of(" \t\n"), rest_.size());
    if (blanks > 0 || rest_.empty()) {
      advance(blanks);
      if (!rest_.empty() && static_cast<unsigned char>(rest_[0]) >= 0x80) pass_as_escape(places);
      return;
    }
    if (std::string_view("btnfruU\"\\").find(rest_[0]) == std::string_view::npos) {
      throw Error(source_, place, "a backslash starts an escape here; in a path, write / instead");
    }
    const std::size_t most = rest_[0] == 'u' ? 4 : rest_[0] == 'U' ? 8 : 0;
    const std::string_view digits = rest_.substr(1, most);
    std::uint32_t code = 0;
    const char* end = std::from_chars(digits.data(), digits.data() + digits.size(), code, 16).ptr;
    std::string character;
    append_utf8(character, code);
    places.insert(places.end(), character.size(), place);
    advance(end - rest_.data());
  }

  /// After a backslash that ends a line, toml++ 3.3 asks whether the next character is a blank, in
  /// a way that is undefined for Greek and accented letters.
  void pass_as_escape(std::vector<Position>& places) {
    const std::string_view character = first_character(rest_);
    std::uint32_t code = static_cast<unsigned char>(character[0]) & 0x7FU >> character.size();
    for (const char byte : character.substr(1))
      code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
    places.insert(places.end(), character.size(), shifted(here_, origin_));
    advance(character.size());
    passed_.replace(passed_.size() - character.size(), character.size(),
                    fmt::format("\\U{:08X}", code));
  }

  const Source& source_;
  std::string_view rest_;
  Position origin_;
  Position here_{1, 1};
  StringPlaces strings_;
  std::string passed_;
  std::string open_;  ///< the brackets of the lists and inline tables that are open
  int dots_ = 0;
  bool expects_value_ = false;
  bool in_bare_value_ = false;
};

}  // namespace

ScannedToml scan_toml(const Source& source, std::string_view text, Position origin) {
  return TomlScanner(source, text, origin).scan();
}

}  // namespace frkc::detail::model
