// Small formulas on a line of cells, and a plain evaluator that shares no code with a back end.
#pragma once

#include <gtest/gtest.h>

#include <bit>
#include <functional>
#include <random>

#include "ir/printer.hpp"
#include "ir/rewrite.hpp"

namespace frkc::detail::ir {

/// The value of a field in a cell.
using State = std::function<double(int field, int cell)>;

inline double evaluate(Value formula, const State& state, int cell = 0,
                       const std::vector<double>& variables = {}) {
  const Node& node = formula.node();
  const auto operand = [&](std::size_t i) {
    return i < node.operands.size()
               ? evaluate(formula.with(node.operands[i]), state, cell, variables)
               : 0;
  };
  switch (node.op) {
    case Op::constant: return std::bit_cast<double>(node.bits);
    case Op::parameter: return 0.1 * (1 + node.index);
    case Op::input: return state(node.index + 10 * static_cast<int>(node.role), cell);
    case Op::cell_number: return cell;
    case Op::at: return evaluate(formula.with(node.operands[0]), state, cell + node.offset[0]);
    case Op::edge: return operand(0);
    case Op::magnitude: return std::abs(operand(0));
    case Op::variable: return variables.at(node.index);
    case Op::result: {
      const std::vector<Id>& loop = (*formula.graph)[node.operands[0]].operands;
      std::vector<double> values(loop.size() / 2 - 1);
      const auto all_from = [&](std::size_t first) {
        std::vector<double> next;
        for (std::size_t i = 0; i < values.size(); ++i) {
          next.push_back(evaluate(formula.with(loop[first + i]), state, cell, values));
        }
        return next;
      };
      values = all_from(2);
      for (bool going = true; going;) {
        going = evaluate(formula.with(loop[1]), state, cell, values) != 0;
        values = all_from(2 + values.size());
      }
      return values[node.index];
    }
    default: return apply(node.function, operand(0), operand(1), operand(2));
  }
}

class Formulas1D : public testing::Test {
 protected:
  [[nodiscard]] Value number(double value) { return {&graph, graph.constant(value)}; }
  [[nodiscard]] Value beside(Value value, int by) {
    return value.with(graph.at(value.id, {by, 0, 0}));
  }
  [[nodiscard]] static std::string text(Value value) {
    const std::string line = Printer({"u", "v"}).lines({{"", value}});
    return line.substr(line.rfind('=') + 2, line.size() - line.rfind('=') - 3);
  }

  /// Sums, products and neighbours, with constant factors that often agree.
  Value random_formula(std::mt19937& random, int depth) {
    const auto part = [&] { return random_formula(random, depth - 1); };
    const Value constant = number(std::array{2.0, -2.0, 0.5, -1.0}[random() % 4]);
    switch (depth == 0 ? random() % 2 : 2 + random() % 8) {
      case 0: return u;
      case 1: return v;
      case 2: return constant * part();
      case 3: return -part();
      case 4: return beside(part(), random() % 2 == 0 ? 1 : -1);
      case 5: return call(Function::sin, part());
      default: {
        const Value first = part();
        return call(std::array{Function::add, Function::subtract, Function::multiply}[random() % 3],
                    first, part());
      }
    }
  }

  Graph graph{1};
  Value u = input(graph, 0);
  Value v = input(graph, 1);
  Value t = parameter(graph, stage_time);
  State wavy = [](int field, int cell) { return 0.45 + 0.3 * std::sin(1 + field + 0.7 * cell); };
};

}  // namespace frkc::detail::ir
