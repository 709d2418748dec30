#include "ir/graph.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <unordered_set>
#include <utility>

namespace frkc::detail::engine {
namespace {

int own_cost(const Node& node) {
  if (node.op != Op::function) return node.operands.empty() || node.op == Op::edge ? 0 : 30;
  return traits_of(node.function).cost;
}

}  // namespace

std::optional<double> Graph::value_of(Id id) const {
  if (nodes_[id].op != Op::constant) return std::nullopt;
  return std::bit_cast<double>(nodes_[id].bits);
}

Id Graph::make(Operation operation) {
  const auto [entry, added] = known_.try_emplace(operation, static_cast<Id>(nodes_.size()));
  if (!added) return entry->second;
  Node node{std::move(operation)};
  for (const Id id : node.operands) {
    const Node& operand = nodes_[id];
    node.axes |= operand.axes;
    node.edge_axes |= operand.edge_axes;
    node.timed |= operand.timed;
    node.stateful |= operand.stateful;
    node.looping |= operand.looping;
  }
  switch (node.op) {
    case Op::parameter: node.timed = true; break;
    case Op::input: node.stateful = true; [[fallthrough]];
    case Op::data:
    case Op::uniform_random:
    case Op::normal_random: node.axes = all_axes_; break;
    case Op::cell_number: node.axes = 1U << node.index; break;
    case Op::at:
      node.edge_axes = 0;
      // Scratch arrays have no values outside the mask, so every offset matters.
      if (!node.fixed()) node.axes = all_axes_;
      break;
    case Op::edge: node.edge_axes |= node.bits; break;
    case Op::variable: node.looping = true; break;
    case Op::loop: node.looping = false; break;
    default: break;
  }
  node.cost = cost_of(node);
  nodes_.push_back(std::move(node));
  return entry->second;
}

int Graph::cost_of(const Node& node) const {
  if (node.uniform() || node.op == Op::at) return 0;
  // What is fixed, or varies along fewer axes, is computed beforehand.
  const auto share = [&](Id id) {
    const Node& operand = nodes_[id];
    return operand.fixed() && (!node.fixed() || operand.axes != node.axes) ? 0 : operand.cost;
  };
  if (node.is(Function::select) && nodes_[node.operands[0]].op == Op::edge) {
    return share(node.operands[2]);
  }
  int cost = own_cost(node);
  for (std::size_t i = 0; i < node.operands.size(); ++i) {
    if (i == 0 || node.operands[i] != node.operands[0]) cost += share(node.operands[i]);
  }
  return std::min(cost, 1000);
}

Id Graph::constant(double value) { return make({.bits = std::bit_cast<std::uint64_t>(value)}); }

Id Graph::leaf(Op op, int index, std::uint64_t key) {
  return make({.op = op, .index = index, .bits = key});
}

Id Graph::input(sweep::Source source, int component) {
  return make({.op = Op::input, .source = source, .index = component});
}

Id Graph::at(Id operand, Offset offset) {
  const Node& node = nodes_[operand];
  if (node.uniform()) return operand;
  const bool nested = node.op == Op::at;
  for (int axis = 0; axis < 3; ++axis) {
    if (nested) offset[axis] += node.offset[axis];
    if (node.fixed() && (node.axes >> axis & 1) == 0) offset[axis] = 0;
  }
  if (nested) operand = node.operands[0];
  if (offset == Offset{0, 0, 0} && nodes_[operand].operands.empty()) return operand;
  return make({.op = Op::at, .offset = offset, .operands = {operand}});
}

Id Graph::edge(Id condition, sweep::Walls walls, unsigned looks_along) {
  if (nodes_[condition].uniform()) return condition;
  return make({.op = Op::edge,
               .index = static_cast<int>(walls),
               .bits = looks_along,
               .operands = {condition}});
}

Id Graph::apply(Function function, std::vector<Id> operands) {
  if (std::all_of(operands.begin(), operands.end(), [this](Id id) { return value_of(id); })) {
    std::array<double, 3> values{};
    for (std::size_t i = 0; i < operands.size(); ++i) values[i] = *value_of(operands[i]);
    return constant(detail::apply(function, values[0], values[1], values[2]));
  }
  const bool commutes = function == Function::add || function == Function::multiply;
  if (commutes && value_of(operands[1])) std::swap(operands[0], operands[1]);
  if (const std::optional<Id> simpler = simplify(function, operands)) return *simpler;
  return make({.op = Op::function, .function = function, .operands = std::move(operands)});
}

std::pair<double, Id> Graph::factored(Id id) const {
  const Node& node = nodes_[id];
  if (node.stateful && node.is(Function::multiply)) {
    const std::optional<double> factor = value_of(node.operands[0]);
    // Extreme factors stay where the model put them, lest moving them overflow.
    if (factor && std::abs(*factor) > 1e-40 && std::abs(*factor) < 1e40) {
      return {*factor, node.operands[1]};
    }
  }
  return {1, id};
}

/// Rules that change a rounding apply to terms of the state alone: a comparison of coordinates or
/// of the time must come out exactly as the model wrote it.
std::optional<Id> Graph::simplify(Function function, const std::vector<Id>& operands) {
  const Id a = operands[0];
  const Id b = operands.size() > 1 ? operands[1] : a;
  switch (function) {
    case Function::negate:
      if (nodes_[a].stateful) return apply(Function::multiply, {constant(-1), a});
      break;
    case Function::add:
    case Function::subtract: {
      if (value_of(b) == 0) return a;
      if (value_of(a) == 0) return function == Function::add ? b : apply(Function::negate, {b});
      const auto [a_factor, a_rest] = factored(a);
      const auto [b_factor, b_rest] = factored(b);
      const Function opposite = function == Function::add ? Function::subtract : Function::add;
      if (b_factor == -1) return apply(opposite, {a, b_rest});
      if (a_factor == 1 || std::abs(a_factor) != std::abs(b_factor)) break;
      const Id rest = apply(a_factor == b_factor ? function : opposite, {a_rest, b_rest});
      return apply(Function::multiply, {constant(a_factor), rest});
    }
    case Function::multiply: return simplify_product(a, b);
    case Function::divide:
      if (value_of(b) == 1) return a;
      if (value_of(b) && nodes_[a].stateful && std::isnormal(1 / *value_of(b))) {
        return apply(Function::multiply, {constant(1 / *value_of(b)), a});
      }
      break;
    case Function::power:
      if (value_of(b)) return simplify_power(a, *value_of(b));
      break;
    case Function::select: {
      if (value_of(a)) return *value_of(a) != 0 ? b : operands[2];
      if (b == operands[2]) return b;
      const auto [factor, rest] = factored(operands[2]);
      if (factor == 1 || nodes_[a].op != Op::edge) break;
      const Id at_wall = apply(Function::divide, {b, constant(factor)});
      return apply(Function::multiply, {constant(factor), apply(function, {a, at_wall, rest})});
    }
    default: break;
  }
  return std::nullopt;
}

/// Constant factors move outwards, where they merge.
std::optional<Id> Graph::simplify_product(Id a, Id b) {
  const auto [b_factor, b_rest] = factored(b);
  if (const std::optional<double> number = value_of(a)) {
    if (*number == 1) return b;
    if (b_factor == 1 || !std::isnormal(*number * b_factor)) return std::nullopt;
    return apply(Function::multiply, {constant(*number * b_factor), b_rest});
  }
  const auto [a_factor, a_rest] = factored(a);
  if (a_factor == 1 && b_factor == 1) return std::nullopt;
  return apply(Function::multiply,
               {constant(a_factor * b_factor), apply(Function::multiply, {a_rest, b_rest})});
}

/// Whole and half powers are products and a square root, which are far quicker than pow.
std::optional<Id> Graph::simplify_power(Id base, double exponent) {
  if (exponent == 0) return constant(1);
  if (exponent == 1) return base;
  if (exponent == 2) return apply(Function::multiply, {base, base});
  if (exponent == 0.5) return apply(Function::sqrt, {base});
  const bool changes = nodes_[base].stateful || nodes_[base].looping || nodes_[base].timed;
  if (!changes || std::abs(exponent) > 32 || std::floor(2 * exponent) != 2 * exponent) {
    return std::nullopt;
  }
  const auto power = [&](double of) { return apply(Function::power, {base, constant(of)}); };
  if (exponent < 0) return apply(Function::divide, {constant(1), power(-exponent)});
  const double whole = std::floor(exponent);
  const double part = whole < exponent ? whole : std::floor(whole / 2);
  return apply(Function::multiply, {power(part), power(exponent - part)});
}

Id Graph::rebuild(Id id, std::vector<Id> operands) {
  const Node& node = nodes_[id];
  if (operands == node.operands) return id;
  if (node.op == Op::function) return apply(node.function, std::move(operands));
  if (node.op == Op::at) return at(operands[0], node.offset);
  Operation operation = node;
  operation.operands = std::move(operands);
  return make(std::move(operation));
}

std::vector<Id> Graph::reachable(const std::vector<Id>& roots) const {
  std::unordered_set<Id> seen(roots.begin(), roots.end());
  std::vector<Id> found(seen.begin(), seen.end());
  for (std::size_t next = 0; next < found.size(); ++next) {
    for (const Id operand : nodes_[found[next]].operands) {
      if (seen.insert(operand).second) found.push_back(operand);
    }
  }
  std::sort(found.begin(), found.end());
  return found;
}

}  // namespace frkc::detail::engine
