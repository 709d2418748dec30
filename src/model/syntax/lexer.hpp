// Cuts the text of an expression into numbers, names and signs.
#pragma once

#include <cstdint>
#include <string_view>

#include "model/syntax/document.hpp"

namespace frkc::detail::model {

struct Token {
  enum class Type : std::uint8_t { number, name, symbol, end };
  Type type = Type::end;
  std::string_view text;  ///< `and`, `or` and `not` are symbols
  double number = 0;
  Position position;

  [[nodiscard]] bool is(std::string_view symbol) const {
    return type == Type::symbol && text == symbol;
  }
};

class Lexer {
 public:
  Lexer(const Source& source, const Text& text) : source_(source), text_(text) {}
  /// Throws Error.
  Token next();

 private:
  Token take(Token::Type type, std::size_t bytes);
  Token number();
  [[noreturn]] void refuse_symbol() const;
  [[nodiscard]] std::string_view rest() const {
    return std::string_view(text_.bytes).substr(offset_);
  }

  const Source& source_;
  const Text& text_;
  std::size_t offset_ = 0;
};

/// Whether an expression would read all of `text` as one name.
[[nodiscard]] bool is_name(std::string_view text);

}  // namespace frkc::detail::model
