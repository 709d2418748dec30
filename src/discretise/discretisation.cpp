#include "discretise/discretisation.hpp"

#include <algorithm>
#include <memory>

#include "ir/rewrite.hpp"
#include "model/analysis/switches.hpp"

namespace frkc::detail::engine {
namespace {

using model::Kind;

Value at_switch_time(Value value) {
  Graph& graph = *value.graph;
  return rewrite(value, [&](Id id) -> std::optional<Id> {
    if (graph[id].op == Op::parameter) return graph.leaf(Op::parameter, switch_time);
    return std::nullopt;
  });
}

}  // namespace

Discretisation::Discretisation(Graph& graph, const model::Equations& equations, Purpose purpose)
    : graph_(graph), equations_(equations), grid_(equations.grid), purpose_(purpose) {
  const auto add_atoms = [this](Kind kind, std::size_t count) {
    for (int index = 0; index < static_cast<int>(count); ++index) {
      atoms_.push_back(std::make_shared<model::Node>(model::Node{.kind = kind, .index = index}));
    }
  };
  add_atoms(Kind::field, equations.fields.size());
  add_atoms(Kind::array, equations.arrays.size());
  if (!grid_.mask) return;
  // A NaN is outside, so that an output of a masked run can serve as a mask.
  const Value inside = less(number(0), call(Function::abs, in_cell(grid_.mask)));
  if (!inside.is(1)) inside_ = inside;
}

Offset Discretisation::step(int axis, int sign) {
  Offset offset{0, 0, 0};
  offset[axis] = sign;
  return offset;
}

Value Discretisation::in_cell(const Expression& expression, int field) {
  Place& place = cells_[field];
  if (!place.leaf) {
    place.leaf = [this, field](const Expression& leaf) { return cell_leaf(leaf, field); };
  }
  return evaluate(expression, place);
}

Value Discretisation::arithmetic(const Expression& expression,
                                 const std::function<Value(const Expression&)>& other) {
  Place place{other};
  return evaluate(expression, place);
}

Value Discretisation::evaluate(const Expression& expression, Place& place) {
  if (!expression) return number(0);
  if (expression->kind == Kind::number) return number(expression->number);
  if (expression->kind == Kind::time) return {&graph_, graph_.leaf(Op::parameter, stage_time)};
  if (const auto known = place.known.find(expression); known != place.known.end()) {
    return known->second;
  }
  Value value;
  if (expression->kind == Kind::function) {
    value = apply_function(expression, place);
  } else if (expression->kind == Kind::table) {
    const Value argument = evaluate(expression->operands[0], place);
    value = argument.with(
        graph_.make({.op = Op::table, .index = expression->index, .operands = {argument.id}}));
  } else {
    value = place.leaf(expression);
  }
  return place.known[expression] = value;
}

Value Discretisation::apply_function(const Expression& expression, Place& place) {
  std::vector<Id> operands;
  for (const Expression& operand : expression->operands) {
    operands.push_back(evaluate(operand, place).id);
  }
  const auto held = [&](Value value) {
    return of_time_alone(expression) ? at_switch_time(value) : value;
  };
  if (expression->function == Function::mod) {
    const Value a{&graph_, operands[0]};
    const Value b{&graph_, operands[1]};
    // A true division: a reciprocal would put mod(3 * b, b) just below b for some b.
    const Id ratio =
        a.node().stateful
            ? graph_.make({.op = Op::function, .function = Function::divide, .operands = operands})
            : call(Function::divide, a, b).id;
    return a - call(Function::multiply, b, held(call(Function::floor, a.with(ratio))));
  }
  const Value value{&graph_, graph_.apply(expression->function, operands)};
  if (model::is_corner(expression)) corners_.insert(value.id);
  return model::jumps(expression) ? held(value) : value;
}

bool Discretisation::of_time_alone(const Expression& expression) {
  const Kind kind = expression->kind;
  if (kind == Kind::number || kind == Kind::time) return true;
  if (kind != Kind::function && kind != Kind::table) return false;
  if (const auto known = time_alone_.find(expression); known != time_alone_.end()) {
    return known->second;
  }
  const bool alone = std::all_of(expression->operands.begin(), expression->operands.end(),
                                 [this](const Expression& part) { return of_time_alone(part); });
  return time_alone_[expression] = alone;
}

Value Discretisation::coordinate(int axis, double within_cell) {
  const Value cell{&graph_, graph_.leaf(Op::cell_number, axis)};
  return grid_.axes[axis].from + spacing(axis) * (within_cell + cell);
}

Value Discretisation::cell_leaf(const Expression& expression, int field) {
  const model::Node& node = *expression;
  const auto value = [this](Id id) { return Value{&graph_, id}; };
  switch (node.kind) {
    case Kind::coordinate: return coordinate(node.index);
    case Kind::field: return value(graph_.input(sweep::Source::current, node.index));
    case Kind::array: return in_cell(equations_.arrays[node.index].value);
    case Kind::data: return value(graph_.leaf(Op::data, node.index));
    case Kind::uniform: return value(graph_.leaf(Op::uniform_random, 0, node.key));
    case Kind::normal: return value(graph_.leaf(Op::normal_random, 0, node.key));
    case Kind::field_rate:
      return (value(graph_.input(sweep::Source::current, node.index)) -
              value(graph_.input(sweep::Source::anchor, node.index))) *
             (1 / value(graph_.leaf(Op::parameter, stage_length)));
    case Kind::mask_face: return mask_face(node);
    default: return apply_operator(node, node.walls_of >= 0 ? node.walls_of : field);
  }
}

}  // namespace frkc::detail::engine
