// Symbolic derivatives of formulas, through neighbours, tables and the solutions of walls.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <utility>

#include "ir/value.hpp"

namespace frkc::detail::ir {

/// A jump has no derivative: it counts as level.
class Derivative {
 public:
  /// Gives the derivative of a node that is read at this offset from the cell, or nothing to leave
  /// it to the chain rule. A leaf with no answer is constant.
  using Seed = std::function<std::optional<double>(const Node&, const Offset&)>;

  explicit Derivative(Seed seed) : seed_(std::move(seed)) {}
  /// By a component of the state in the cell at an offset, or with none in all cells at once.
  [[nodiscard]] static Derivative by_state(int component, std::optional<Offset> where);
  /// By an unknown of the loop that is being written.
  [[nodiscard]] static Derivative by_variable(int variable);

  [[nodiscard]] Value of(Value y, const Offset& offset = {});

 private:
  Value by_chain_rule(Value y, const Offset& offset);
  Value of_solution(Value y, const Offset& offset);

  Seed seed_;
  std::map<std::pair<Id, Offset>, Value> done_;
};

}  // namespace frkc::detail::ir
