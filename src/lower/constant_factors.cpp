// The pass that moves constant factors outwards.
#include <cmath>
#include <unordered_map>

#include "ir/rewrite.hpp"
#include "lower/passes.hpp"

namespace frkc::detail::lower {
namespace {

struct Factored {
  double factor;
  Value rest;
};

Factored factored(Value value) {
  const Node& node = value.node();
  if (node.stateful && node.is(Function::multiply)) {
    const std::optional<double> factor = value.graph->value_of(node.operands[0]);
    // Extreme factors stay where the model put them, lest moving them overflow.
    if (factor && std::abs(*factor) > 1e-40 && std::abs(*factor) < 1e40) {
      return {*factor, value.with(node.operands[1])};
    }
  }
  return {1, value};
}

Value hoisted(Value value);

Value scaled_by(double factor, Value value) {
  return hoisted(call(Function::multiply, value.number(factor), hoisted(value)));
}

/// A difference times an array that varies in space alone, as in a flux, with a number taken into
/// that array.
std::optional<Value> absorbed(double number, Value product) {
  if (!product.node().is(Function::multiply)) return std::nullopt;
  for (int which = 0; which < 2; ++which) {
    const Value factor = product.with(product.node().operands[which]);
    const Value difference = product.with(product.node().operands[1 - which]);
    const Node& read = factor.node();
    if (!read.fixed() || !difference.node().is(Function::subtract)) continue;
    // The two cells of a face read one array, the lower without an offset.
    const Value array = number * (read.op == Op::at ? factor.with(read.operands[0]) : factor);
    return factor.with(factor.graph->at(array.id, read.op == Op::at ? read.offset : Offset{})) *
           difference;
  }
  return std::nullopt;
}

/// Of a node whose operands have been hoisted.
Value hoisted(Value value) {
  const Node& node = value.node();
  if (node.op != Op::function || !node.stateful) return value;
  const Value first = value.with(node.operands[0]);
  const Factored a = factored(first);
  const Factored b = factored(value.with(node.operands.back()));
  switch (node.function) {
    case Function::negate: return scaled_by(-1, first);
    case Function::add:
    case Function::subtract: {
      const Function opposite = node.is(Function::add) ? Function::subtract : Function::add;
      if (b.factor == -1) return hoisted(call(opposite, first, b.rest));
      if (a.factor == 1 || b.factor == 1) return value;
      if (std::abs(a.factor) != std::abs(b.factor)) {
        const std::optional<Value> scaled = absorbed(a.factor / b.factor, a.rest);
        return scaled ? scaled_by(b.factor, call(node.function, *scaled, b.rest)) : value;
      }
      return scaled_by(a.factor,
                       call(a.factor == b.factor ? node.function : opposite, a.rest, b.rest));
    }
    case Function::multiply:
      if (const std::optional<double> number = value.graph->value_of(first.id)) {
        const bool merges = b.factor != 1 && std::isnormal(*number * b.factor);
        return merges ? scaled_by(*number * b.factor, b.rest) : value;
      }
      if (a.factor == 1 && b.factor == 1) return value;
      return scaled_by(a.factor * b.factor, call(Function::multiply, a.rest, b.rest));
    case Function::select: {
      // The few cells at a wall pay, so that the others need not.
      if (b.factor == 1 || first.node().op != Op::edge) return value;
      const Value at_wall =
          call(Function::divide, value.with(node.operands[1]), value.number(b.factor));
      return scaled_by(b.factor, select(first, hoisted(at_wall), b.rest));
    }
    default: return value;
  }
}

/// A constant that has come out as far as the stage's length joins it, for one product a stage.
Value joined_to_uniform(Value value) {
  const Factored outer = factored(value);
  const Node& inner = outer.rest.node();
  if (outer.factor == 1 || !inner.is(Function::multiply)) return value;
  const Value first = value.with(inner.operands[0]);
  if (first.node().op != Op::parameter) return value;
  return (outer.factor * first) * value.with(inner.operands[1]);
}

Formulas rebuilt_with(const Formulas& formulas, Value (*rule)(Value)) {
  Graph& graph = *formulas.at(0).graph;
  std::unordered_map<Id, Id> done;
  for (const Id id : graph.reachable(ids_of(formulas))) {
    std::vector<Id> operands = graph[id].operands;
    for (Id& operand : operands) operand = done.at(operand);
    done[id] = rule({&graph, rebuilt(graph, id, std::move(operands))}).id;
  }
  Formulas results = formulas;
  for (Value& result : results) result.id = done.at(result.id);
  return results;
}

}  // namespace

Formulas hoist_constant_factors(const Formulas& formulas) {
  return rebuilt_with(rebuilt_with(formulas, hoisted), joined_to_uniform);
}

}  // namespace frkc::detail::lower
