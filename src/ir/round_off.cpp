#include "ir/round_off.hpp"

#include <unordered_map>

namespace frkc::detail::ir {

Value terms_of(Value formula) {
  Graph& graph = *formula.graph;
  std::unordered_map<Id, Value> terms;
  for (const Id id : graph.reachable({formula.id})) {
    const Node& node = graph[id];
    if (node.looping || node.op == Op::loop) continue;
    const auto of = [&](int operand) { return terms.at(node.operands[operand]); };
    const auto plain = [&](int operand) { return formula.with(node.operands[operand]); };
    Value& sum = terms[id] = call(Function::abs, formula.with(id));
    if (node.op == Op::at) sum = formula.with(graph.at(of(0).id, node.offset));
    if (node.is(Function::add) || node.is(Function::subtract)) sum = of(0) + of(1);
    if (node.is(Function::negate)) sum = of(0);
    if (node.is(Function::multiply)) sum = of(0) * of(1);
    if (node.is(Function::divide)) sum = of(0) / call(Function::abs, plain(1));
    if (node.is(Function::select)) sum = select(plain(0), of(1), of(2));
  }
  return terms.at(formula.id);
}

}  // namespace frkc::detail::ir
