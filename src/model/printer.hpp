// Expressions as text, for messages and for comparing models.
#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>

#include "model/equations.hpp"

namespace frkc::detail::model {

class Printer {
 public:
  enum class Style : std::uint8_t {
    brief,  ///< arrays by name; a long part is cut short
    exact,  ///< arrays in full; a long part becomes its fingerprint. Checkpoints store this text.
  };
  Printer(const Equations& equations, Style style) : equations_(equations), style_(style) {}

  /// Null reads as 0.
  [[nodiscard]] std::string print(const Expression& e);
  [[nodiscard]] std::string print(const Boundary& boundary);

 private:
  std::string spell(const Node& node);
  std::string operation(const Node& node);
  std::string flux(const Node& node);
  std::string list(const Node& node, std::size_t first, std::size_t count);
  std::string factor(const Expression& e);
  std::string wall(const Wall& wall);

  const Equations& equations_;
  Style style_;
  std::unordered_map<Expression, std::string> done_;
};

}  // namespace frkc::detail::model
