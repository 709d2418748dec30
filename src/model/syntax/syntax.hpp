// An expression as it is written, before its names have a meaning.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "arithmetic/function.hpp"
#include "model/syntax/document.hpp"

namespace frkc::detail::model {

struct Syntax {
  enum class Type : std::uint8_t {
    number,
    name,
    call,       ///< name(operands...)
    list,       ///< [operands...]
    operation,  ///< `function` of the operands
  };
  Type type = Type::number;
  Function function = Function::add;
  double number = 0;
  std::string name;
  /// In `a < b < c`, both comparisons share b.
  std::vector<std::shared_ptr<const Syntax>> operands;
  Position position;
  int depth = 1;
};

/// Throws Error.
[[nodiscard]] std::shared_ptr<const Syntax> parse_expression(const Source& source,
                                                             const Text& text);

/// Throws Error past limits::depth or limits::nodes.
void check_tree_size(const Source& source, Position where, int depth, std::size_t nodes);

}  // namespace frkc::detail::model
