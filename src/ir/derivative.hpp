#pragma once

#include <functional>
#include <optional>
#include <unordered_map>
#include <utility>

#include "ir/graph.hpp"

namespace frkc::detail::engine {

/// Symbolic derivatives. A jump has none: it counts as level.
class Derivative {
 public:
  /// `known` gives the derivative of a leaf, or of any node that needs no chain rule.
  explicit Derivative(std::function<std::optional<double>(const Node&)> known)
      : known_(std::move(known)) {}

  [[nodiscard]] Value of(Value y);

 private:
  Value by_chain_rule(Value y, const Node& node);

  std::function<std::optional<double>(const Node&)> known_;
  std::unordered_map<Id, Value> done_;
};

}  // namespace frkc::detail::engine
