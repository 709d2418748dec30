#include "discretise/discretisation.hpp"

namespace frkc::detail::engine {

Discretisation::Discretisation(Graph& graph, const model::Equations& equations, Purpose purpose)
    : graph_(graph),
      equations_(equations),
      metric_(graph, equations.grid),
      pointwise_(graph),
      edges_(equations.grid, metric_),
      walls_(equations, purpose, metric_, edges_, pointwise_, cell(no_field)),
      stencils_(equations.grid.dimensions, metric_, edges_, walls_) {
  if (equations.mask) edges_.set_mask(in_cell(equations.mask));
}

Value Discretisation::arithmetic(const model::Expression& expression,
                                 const std::function<Value(const model::Expression&)>& other) {
  Place place{other};
  return pointwise_.evaluate(expression, place);
}

Place& Discretisation::cell(int field) {
  const auto leaf = [this, field](const model::Expression& e) { return cell_leaf(*e, field); };
  return cells_.try_emplace(field, Place{leaf}).first->second;
}

Value Discretisation::cell_leaf(const model::Node& node, int field) {
  using model::Kind;
  const auto value = [this](Id id) { return Value{&graph_, id}; };
  switch (node.kind) {
    case Kind::coordinate: return metric_.coordinate(node.index);
    case Kind::cell_width: return metric_.width(node.index);
    case Kind::field: return value(graph_.input(sweep::Source::current, node.index));
    case Kind::array: return in_cell(equations_.arrays[node.index].value);
    case Kind::data: return value(graph_.leaf(Op::data, node.index));
    case Kind::uniform: return value(graph_.leaf(Op::uniform_random, 0, node.key));
    case Kind::normal: return value(graph_.leaf(Op::normal_random, 0, node.key));
    case Kind::field_rate:
      return (value(graph_.input(sweep::Source::current, node.index)) -
              value(graph_.input(sweep::Source::anchor, node.index))) *
             (1 / value(graph_.leaf(Op::parameter, stage_length)));
    case Kind::mask_face: return edges_.mask_face(node);
    default: return stencils_.apply_operator(node, node.walls_of >= 0 ? node.walls_of : field);
  }
}

}  // namespace frkc::detail::engine
