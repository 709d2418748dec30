#include "kernels/newton.hpp"

#include <cmath>
#include <numbers>
#include <unordered_map>

#include "kernels/rewrite.hpp"

namespace frkc::detail::kernels {
namespace {

/// The derivative of the function of one argument whose value at x is y.
Value slope_of(Function function, Value x, Value y) {
  switch (function) {
    case Function::negate: return x.number(-1);
    case Function::sin: return call(Function::cos, x);
    case Function::cos: return -call(Function::sin, x);
    case Function::tan: return 1 + y * y;
    case Function::asin: return 1 / call(Function::sqrt, 1 - x * x);
    case Function::acos: return -1 / call(Function::sqrt, 1 - x * x);
    case Function::atan: return 1 / (1 + x * x);
    case Function::sinh: return call(Function::cosh, x);
    case Function::cosh: return call(Function::sinh, x);
    case Function::tanh: return 1 - y * y;
    case Function::exp: return y;
    case Function::log: return 1 / x;
    case Function::log10: return std::numbers::log10e / x;
    // Large but finite at zero, so that u^1.5 and sqrt(u) can start there.
    case Function::sqrt: return 0.5 / call(Function::max, y, y.number(1e-150));
    case Function::abs: return call(Function::sign, x);
    case Function::erf: return 2 * std::numbers::inv_sqrtpi * call(Function::exp, -(x * x));
    default: return x.number(0);
  }
}

class Derivative {
 public:
  explicit Derivative(int variable) : variable_(variable) {}

  Value of(Value y) {
    const Node& node = y.node();
    if (!node.looping) return y.number(0);
    if (node.op == Op::variable) return y.number(node.index == variable_ ? 1 : 0);
    if (const auto known = done_.find(y.id); known != done_.end()) return known->second;
    return done_[y.id] = by_chain_rule(y, node);
  }

 private:
  Value by_chain_rule(Value y, const Node& node) {
    const Value a = y.with(node.operands[0]);
    if (node.op == Op::table) {
      const Operation slope{.op = Op::table_slope, .index = node.index, .operands = {a.id}};
      return y.with(y.graph->make(slope)) * of(a);
    }
    if (node.operands.size() == 1) return slope_of(node.function, a, y) * of(a);
    const Value b = y.with(node.operands[1]);
    switch (node.function) {
      case Function::add: return of(a) + of(b);
      case Function::subtract: return of(a) - of(b);
      case Function::multiply: return of(a) * b + a * of(b);
      case Function::divide: return (of(a) - y * of(b)) / b;
      case Function::power:
        return b * call(Function::power, a, -1 + b) * of(a) + y * call(Function::log, a) * of(b);
      case Function::atan2: return (b * of(a) - a * of(b)) / (a * a + b * b);
      case Function::min: return select(less(a, b), of(a), of(b));
      case Function::max: return select(less(b, a), of(a), of(b));
      case Function::select: return select(a, of(b), of(y.with(node.operands[2])));
      default: return y.number(0);
    }
  }

  int variable_;
  std::unordered_map<Id, Value> done_;
};

using Matrix = std::vector<std::vector<Value>>;

/// A wall's own term dominates its row, so there is no need to exchange rows. An unknown that has
/// no effect, as where a conductivity vanishes, stays as it is.
std::vector<Value> eliminate(Matrix matrix, std::vector<Value> sides) {
  const std::size_t size = sides.size();
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    const Value diagonal = matrix[pivot][pivot];
    const Value zero = diagonal.number(0);
    const Value inverse = select(equal(diagonal, zero), zero, 1 / diagonal);
    for (Value& entry : matrix[pivot]) entry = entry * inverse;
    sides[pivot] = sides[pivot] * inverse;
    for (std::size_t row = 0; row < size; ++row) {
      if (row == pivot) continue;
      const Value factor = matrix[row][pivot];
      for (std::size_t column = pivot + 1; column < size; ++column) {
        matrix[row][column] = matrix[row][column] - factor * matrix[pivot][column];
      }
      sides[row] = sides[row] - factor * sides[pivot];
    }
  }
  return sides;
}

Value magnitude(Value value) {
  return value.with(value.graph->make({.op = Op::magnitude, .operands = {value.id}}));
}

/// The loop's variables are the unknowns, their last values with a finite step, and a counter.
std::vector<Value> iterate(const std::vector<Value>& steps, const std::vector<Value>& start,
                           Value wanted) {
  constexpr double most_iterations = 100;
  Graph& graph = *wanted.graph;
  const int size = static_cast<int>(steps.size());
  const Value count = unknown(graph, 2 * size);
  const Value zero = wanted.number(0);
  // Convergence is quadratic, so a step this small leaves only round-off. Near zero, noise from
  // larger terms may keep the steps from shrinking further.
  const Value noise = select(less(count, wanted.number(8)), zero, wanted.number(1e-13));
  Value total = zero;
  Value moved = zero;
  for (int i = 0; i < size; ++i) {
    total = total + magnitude(steps[i]);
    const Value small = 1e-9 * (magnitude(unknown(graph, i)) + magnitude(start[i])) + noise;
    moved = moved + less(small, magnitude(steps[i]));
  }
  const Value finite = less(total, wanted.number(INFINITY));
  const Value goes_on = select(finite, moved, count) * less(count, wanted.number(most_iterations));

  Operation loop{.op = Op::loop, .operands = {wanted.id, goes_on.id}};
  for (int i = 0; i < 2 * size; ++i) loop.operands.push_back(start[i % size].id);
  loop.operands.push_back(zero.id);
  for (int i = 0; i < size; ++i) {
    // A step that left the formula's domain is halved.
    const Value back = 0.5 * (unknown(graph, i) + unknown(graph, size + i));
    loop.operands.push_back(select(finite, unknown(graph, i) - steps[i], back).id);
  }
  for (int i = 0; i < size; ++i) {
    loop.operands.push_back(select(finite, unknown(graph, i), unknown(graph, size + i)).id);
  }
  loop.operands.push_back((1 + count).id);

  const Id looped = graph.make(loop);
  const auto result = [&](int variable) {
    return wanted.with(graph.make({.op = Op::result, .index = variable, .operands = {looped}}));
  };
  const Value failed = less(wanted.number(most_iterations), result(2 * size));
  std::vector<Value> roots;
  roots.reserve(size);
  for (int i = 0; i < size; ++i) roots.push_back(select(failed, wanted.number(NAN), result(i)));
  return roots;
}

}  // namespace

Value unknown(Graph& graph, int number) { return {&graph, graph.leaf(Op::variable, number)}; }

std::vector<Value> solve(const std::vector<Value>& residuals, const std::vector<Value>& start,
                         Value wanted) {
  Matrix jacobian(residuals.size());
  bool linear = true;
  for (std::size_t column = 0; column < residuals.size(); ++column) {
    Derivative derivative(static_cast<int>(column));
    for (std::size_t row = 0; row < residuals.size(); ++row) {
      jacobian[row].push_back(derivative.of(residuals[row]));
      linear &= !jacobian[row].back().node().looping;
    }
  }
  std::vector<Value> steps = eliminate(jacobian, residuals);
  if (!linear) return iterate(steps, start, wanted);
  for (std::size_t i = 0; i < steps.size(); ++i) {
    steps[i] = start[i] - with_variables(steps[i], start);
  }
  return steps;
}

}  // namespace frkc::detail::kernels
