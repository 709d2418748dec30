// Recursive descent, with Python's precedence.
#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "model/limits.hpp"
#include "model/syntax/lexer.hpp"
#include "model/syntax/syntax.hpp"
#include "support/encoding.hpp"

namespace frkc::detail::model {
namespace {

class Parser {
 public:
  using Tree = std::shared_ptr<const Syntax>;

  Parser(const Source& source, const Text& text)
      : source_(source), lexer_(source, text), token_(lexer_.next()) {}

  Tree whole() {
    if (token_.type == Token::Type::end) fail(token_.position, "the expression is empty");
    Tree tree = disjunction();
    if (token_.type != Token::Type::end) refuse_token();
    return tree;
  }

 private:
  using Rule = Tree (Parser::*)();
  using Operators = std::initializer_list<std::pair<std::string_view, Function>>;

  Tree disjunction() { return chain(&Parser::conjunction, {{"or", Function::logical_or}}); }
  Tree conjunction() { return chain(&Parser::negation, {{"and", Function::logical_and}}); }

  Tree negation() {
    if (!token_.is("not")) return comparison();
    const Position position = advance().position;
    return operation(Function::logical_not, {nested(&Parser::negation)}, position);
  }

  Tree comparison() {
    Tree left = sum();
    Tree all;
    while (const std::optional<Function> function = match({{"<", Function::less},
                                                           {">", Function::less},
                                                           {"<=", Function::less_equal},
                                                           {">=", Function::less_equal},
                                                           {"==", Function::equal},
                                                           {"!=", Function::not_equal}})) {
      const Token sign = advance();
      const Tree right = sum();
      const Tree link = sign.text[0] == '>' ? operation(*function, {right, left}, sign.position)
                                            : operation(*function, {left, right}, sign.position);
      all = all ? operation(Function::logical_and, {all, link}, sign.position) : link;
      left = right;
    }
    return all ? all : left;
  }

  Tree sum() { return chain(&Parser::product, {{"+", Function::add}, {"-", Function::subtract}}); }
  Tree product() {
    return chain(&Parser::signed_power, {{"*", Function::multiply}, {"/", Function::divide}});
  }

  Tree signed_power() {
    if (token_.is("+") || token_.is("-")) {
      const Token sign = advance();
      const Tree operand = nested(&Parser::signed_power);
      return sign.is("+") ? operand : operation(Function::negate, {operand}, sign.position);
    }
    Tree base = primary();
    if (!token_.is("^") && !token_.is("**")) return base;
    const Position position = advance().position;
    return operation(Function::power, {base, nested(&Parser::signed_power)}, position);
  }

  Tree primary() {
    if (token_.is("(")) {
      const Token opening = advance();
      Tree inner = nested(&Parser::disjunction);
      close(opening);
      return inner;
    }
    Syntax syntax{.number = token_.number, .position = token_.position};
    if (token_.is("[")) {
      syntax.type = Syntax::Type::list;
      syntax.operands = arguments();
    } else if (token_.type == Token::Type::name) {
      syntax.name = advance().text;
      syntax.type = token_.is("(") ? Syntax::Type::call : Syntax::Type::name;
      if (token_.is("(")) syntax.operands = arguments();
    } else if (token_.type == Token::Type::number) {
      advance();
    } else {
      refuse_missing_value();
    }
    return finish(std::move(syntax));
  }

  std::vector<Tree> arguments() {
    const Token opening = advance();
    std::vector<Tree> items;
    if (!token_.is(")") && !token_.is("]")) {
      items.push_back(nested(&Parser::disjunction));
      while (token_.is(",")) {
        advance();
        items.push_back(nested(&Parser::disjunction));
      }
    }
    close(opening);
    return items;
  }

  void close(const Token& opening) {
    const std::string_view closing = opening.is("(") ? ")" : "]";
    if (token_.type == Token::Type::end) {
      fail(opening.position, fmt::format("this bracket '{}' is never closed: a '{}' is missing",
                                         opening.text, closing));
    }
    if (!token_.is(closing)) refuse_token();
    advance();
  }

  Tree chain(Rule operand, Operators operators) {
    Tree tree = (this->*operand)();
    while (const std::optional<Function> function = match(operators)) {
      const Position position = advance().position;
      tree = operation(*function, {tree, (this->*operand)()}, position);
    }
    return tree;
  }

  Tree nested(Rule rule) {
    if (++nesting_ > limits::nesting) {
      fail(previous_.position,
           fmt::format("the expression nests deeper than the limit of {}", limits::nesting));
    }
    Tree tree = (this->*rule)();
    --nesting_;
    return tree;
  }

  [[nodiscard]] std::optional<Function> match(Operators operators) const {
    for (const auto& [symbol, function] : operators) {
      if (token_.is(symbol)) return function;
    }
    return std::nullopt;
  }

  Token advance() { return previous_ = std::exchange(token_, lexer_.next()); }

  Tree operation(Function function, std::initializer_list<Tree> operands, Position position) {
    return finish({.type = Syntax::Type::operation,
                   .function = function,
                   .operands = operands,
                   .position = position});
  }

  Tree finish(Syntax syntax) {
    for (const Tree& operand : syntax.operands) {
      syntax.depth = std::max(syntax.depth, operand->depth + 1);
    }
    check_tree_size(source_, syntax.position, syntax.depth, ++nodes_);
    return std::make_shared<const Syntax>(std::move(syntax));
  }

  [[noreturn]] void fail(Position where, std::string cause, std::string nearest = {}) const {
    throw Error(source_, where, std::move(cause), std::move(nearest));
  }

  [[noreturn]] void refuse_missing_value() const {
    if (token_.type == Token::Type::end) {
      fail(token_.position, fmt::format("a value is missing after '{}'", previous_.text));
    }
    fail(token_.position, fmt::format("a value is missing before '{}'", token_.text));
  }

  /// For a token that follows a complete value and cannot.
  [[noreturn]] void refuse_token() const {
    const std::string found = printable(token_.text);
    if (token_.is(")") || token_.is("]")) {
      fail(token_.position, fmt::format("this bracket '{}' matches no opening one", found));
    }
    if (token_.is(",")) {
      fail(token_.position, "a comma belongs between arguments; a number has a decimal point");
    }
    if (found == "if") fail(token_.position, "a choice is written if(condition, a, b)");
    const bool product = !token_.is("not") && !token_.is("[");
    fail(token_.position, fmt::format("an operator is missing before '{}'", found),
         product ? fmt::format("{}*{}", printable(previous_.text), found) : "");
  }

  const Source& source_;
  Lexer lexer_;
  Token token_;
  Token previous_;
  int nesting_ = 0;
  std::size_t nodes_ = 0;
};

}  // namespace

void check_tree_size(const Source& source, Position where, int depth, std::size_t nodes) {
  if (depth > limits::depth) {
    throw Error(source, where,
                fmt::format("with its helpers written out, the expression is deeper than the limit "
                            "of {} operations; group the terms of a long sum in brackets",
                            limits::depth));
  }
  if (nodes > limits::nodes) {
    throw Error(source, where,
                fmt::format("the model has more operations than the limit of {}", limits::nodes));
  }
}

std::shared_ptr<const Syntax> parse_expression(const Source& source, const Text& text) {
  return Parser(source, text).whole();
}

}  // namespace frkc::detail::model
