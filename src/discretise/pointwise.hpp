// Turns the pointwise part of an expression into a formula: numbers, time, functions and tables.
#pragma once

#include <functional>
#include <map>
#include <set>

#include "ir/graph.hpp"
#include "model/expression.hpp"

namespace frkc::detail::engine {

/// Where expressions are evaluated, such as a cell or a face. `leaf` gives all other nodes there.
struct Place {
  std::function<Value(const model::Expression&)> leaf;
  std::map<model::Expression, Value> known;
};

class Pointwise {
 public:
  explicit Pointwise(Graph& graph) : graph_(graph) {}

  Value evaluate(const model::Expression& expression, Place& place);
  [[nodiscard]] bool bends_at_stops(Value value) const { return corners_.contains(value.id); }

 private:
  Value apply_function(const model::Expression& expression, Place& place);

  Graph& graph_;
  std::set<Id> corners_;
};

}  // namespace frkc::detail::engine
