// The engine's form of a formula: what one cell computes, with its neighbours at fixed offsets.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "arithmetic/function.hpp"
#include "kernel/row_kernel.hpp"

namespace frkc::detail::engine {

using Id = int;
using Offset = std::array<int, 3>;

enum class Op : std::uint8_t {
  constant,
  parameter,    ///< Parameter `index`: one number for a whole stage
  input,        ///< component `index` of `source`
  cell_number,  ///< along axis `index`
  data,
  uniform_random,
  normal_random,
  function,
  table,
  table_slope,
  table_survey,  ///< the TableSurvey `bits`, between the operands
  magnitude,     ///< abs, also of a complex number
  at,            ///< the operand at `offset`. It is computed once for each cell, and stored.
  edge,  ///< the operand, a condition that is false in spans that lack the sweep::Walls `index`
  /// While a cell is going, replaces its variables with their next values. The operands: whether
  /// the cell starts; whether it goes on; each variable's start; each variable's next value.
  loop,
  variable,  ///< number `index` of the innermost loop
  result,    ///< the final value of variable `index` of the operand, a loop
};

enum Parameter : int {
  stage_time,
  stage_time_imaginary,
  switch_time,  ///< the middle of the step
  stage_length,
  stage_length_imaginary,
  previous_weight,
  anchor_weight,
  slope_weight,
  stage_parameter_count,
};

/// What makes a node the node that it is.
struct Operation {
  Op op = Op::constant;
  Function function = Function::add;
  sweep::Source source = sweep::Source::current;
  int index = 0;
  std::uint64_t bits = 0;  ///< of a constant, or a random stream's key
  Offset offset{0, 0, 0};
  std::vector<Id> operands;
  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the 0 of a defaulted comparison
  auto operator<=>(const Operation&) const = default;
};

struct Node : Operation {
  unsigned axes = 0;       ///< a bit for each axis along which it varies
  unsigned edge_axes = 0;  ///< along which its edges look at neighbours
  bool timed = false;      ///< depends on a parameter
  bool stateful = false;   ///< depends on an input
  bool looping = false;    ///< depends on a variable
  int cost = 0;            ///< in additions, away from walls

  /// The same in every cell.
  [[nodiscard]] bool uniform() const { return axes == 0 && !looping; }
  /// Varies in space alone.
  [[nodiscard]] bool fixed() const { return axes != 0 && !timed && !stateful && !looping; }
  [[nodiscard]] bool is(Function which) const { return op == Op::function && function == which; }
};

/// Equal operations share one node, and a node's operands come before it. No simplification looks
/// at which nodes exist already, so a formula's bits do not depend on what was built before it.
class Graph {
 public:
  explicit Graph(int dimensions) : all_axes_((1U << dimensions) - 1) {}

  [[nodiscard]] const Node& operator[](Id id) const { return nodes_[id]; }
  [[nodiscard]] std::optional<double> value_of(Id id) const;

  Id make(Operation operation);
  Id constant(double value);
  Id leaf(Op op, int index = 0, std::uint64_t key = 0);
  Id input(sweep::Source source, int component);
  Id apply(Function function, std::vector<Id> operands);
  Id at(Id operand, Offset offset);
  /// `looks_along` has a bit for each axis along which the condition reads a neighbour.
  Id edge(Id condition, sweep::Walls walls, unsigned looks_along);

  /// The same operation on other operands.
  Id rebuild(Id id, std::vector<Id> operands);
  /// All nodes that the roots depend on, and the roots, in order.
  [[nodiscard]] std::vector<Id> reachable(const std::vector<Id>& roots) const;

 private:
  std::optional<Id> simplify(Function function, const std::vector<Id>& operands);
  std::optional<Id> simplify_product(Id a, Id b);
  std::optional<Id> simplify_power(Id base, double exponent);
  /// A node of the state as a constant factor and the rest.
  [[nodiscard]] std::pair<double, Id> factored(Id id) const;
  [[nodiscard]] int cost_of(const Node& node) const;

  unsigned all_axes_;
  std::deque<Node> nodes_;
  std::map<Operation, Id> known_;
};

/// A node with arithmetic operators, so that formulas read as formulas.
struct Value {
  Graph* graph = nullptr;
  Id id = -1;

  [[nodiscard]] const Node& node() const { return (*graph)[id]; }
  [[nodiscard]] bool is(double number) const { return graph->value_of(id) == number; }
  [[nodiscard]] Value with(Id other) const { return {graph, other}; }
  [[nodiscard]] Value number(double value) const { return with(graph->constant(value)); }
};

template <class... Rest>
Value call(Function function, Value first, Rest... rest) {
  return first.with(first.graph->apply(function, {first.id, rest.id...}));
}
inline Value select(Value condition, Value yes, Value no) {
  return call(Function::select, condition, yes, no);
}
inline Value operator-(Value a) { return call(Function::negate, a); }
inline Value operator+(Value a, Value b) { return call(Function::add, a, b); }
inline Value operator-(Value a, Value b) { return call(Function::subtract, a, b); }
/// Unlike a model's own product, this is zero if a factor is, whatever the other.
inline Value operator*(Value a, Value b) {
  return a.is(0) || b.is(0) ? a.number(0) : call(Function::multiply, a, b);
}
inline Value operator/(Value a, Value b) { return a.is(0) ? a : call(Function::divide, a, b); }
inline Value operator*(double a, Value b) { return b.number(a) * b; }
inline Value operator+(double a, Value b) { return b.number(a) + b; }
inline Value operator-(double a, Value b) { return b.number(a) - b; }
inline Value operator/(double a, Value b) { return b.number(a) / b; }
inline Value less(Value a, Value b) { return call(Function::less, a, b); }
inline Value equal(Value a, Value b) { return call(Function::equal, a, b); }

}  // namespace frkc::detail::engine
