#include "discretise/newton.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "ir/derivative.hpp"
#include "ir/rewrite.hpp"

namespace frkc::detail::engine {
namespace {

Derivative by_variable(int variable) {
  return Derivative([variable](const Node& node) -> std::optional<double> {
    if (node.op == Op::variable) return node.index == variable ? 1 : 0;
    return node.looping ? std::nullopt : std::optional(0.0);
  });
}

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

/// A constant slope makes a formula linear only if it does not jump.
bool may_jump(Value formula) {
  const Graph& graph = *formula.graph;
  const std::vector<Id> parts = graph.reachable({formula.id});
  return std::any_of(parts.begin(), parts.end(), [&](Id id) {
    const Node& node = graph[id];
    if (node.is(Function::select)) return graph[node.operands[0]].looping;
    return node.looping && node.op == Op::function && !has(node.function, FunctionTraits::rational);
  });
}

Value both(Value a, Value b) { return call(Function::logical_and, a, b); }
Value is_finite(Value value) { return less(magnitude(value), value.number(INFINITY)); }
Value opposite(Value a, Value b) {
  return less(call(Function::sign, a) * call(Function::sign, b), a.number(0));
}

/// A loop whose last variable, which it adds, counts the iterations.
struct Iteration {
  std::vector<Value> start;
  std::vector<Value> next;
  Value goes_on;

  /// The final values of the first `wanted_count` variables.
  [[nodiscard]] std::vector<Value> results(Value wanted, int wanted_count) const {
    const Value limit = wanted.number(200);
    Graph& graph = *wanted.graph;
    const int counter = static_cast<int>(start.size());
    const Value count = unknown(graph, counter);
    Operation loop{.op = Op::loop, .operands = {wanted.id, both(goes_on, less(count, limit)).id}};
    for (const Value& value : start) loop.operands.push_back(value.id);
    loop.operands.push_back(graph.constant(0));
    for (const Value& value : next) loop.operands.push_back(value.id);
    loop.operands.push_back((1 + count).id);

    const Id looped = graph.make(loop);
    const auto result = [&](int variable) {
      return wanted.with(graph.make({.op = Op::result, .index = variable, .operands = {looped}}));
    };
    std::vector<Value> values(wanted_count);
    for (int i = 0; i < wanted_count; ++i) {
      values[i] = select(less(limit, result(counter)), wanted.number(NAN), result(i));
    }
    return values;
  }
};

/// Convergence is quadratic, so a relative step this small leaves only round-off.
constexpr double small_step = 1e-9;

/// The variables are the unknowns, and their last values with a finite step.
std::vector<Value> iterate(const std::vector<Value>& steps, const std::vector<Value>& start,
                           Value wanted) {
  Graph& graph = *wanted.graph;
  const int size = static_cast<int>(steps.size());
  const Value count = unknown(graph, 2 * size);
  const Value early = less(count, wanted.number(12));
  const Value zero = wanted.number(0);
  Value total = zero;
  Value moved = zero;
  for (int i = 0; i < size; ++i) {
    total = total + magnitude(steps[i]);
    // Near zero, noise from larger terms may keep the steps from shrinking further.
    const Value small = small_step * (magnitude(unknown(graph, i)) + magnitude(start[i])) +
                        select(early, zero, wanted.number(1e-13));
    moved = moved + less(small, magnitude(steps[i]));
  }
  const Value finite = is_finite(total);
  Iteration iteration{start, std::vector<Value>(2 * size), select(finite, moved, count)};
  iteration.start.resize(2 * size, wanted.number(NAN));
  for (int i = 0; i < size; ++i) {
    const Value x = unknown(graph, i);
    const Value last = unknown(graph, size + i);
    // Rate laws have poles and false roots just past zero, so it is approached before it is
    // crossed.
    const Value next = select(both(early, opposite(x, x - steps[i])), 0.0625 * x, x - steps[i]);
    iteration.next[i] = select(finite, next, 0.5 * (x + last));
    iteration.next[size + i] = select(finite, x, last);
  }
  return iteration.results(wanted, size);
}

}  // namespace

Value unknown(Graph& graph, int number) { return {&graph, graph.leaf(Op::variable, number)}; }

std::vector<Value> solve(const std::vector<Value>& residuals, const std::vector<Value>& start,
                         Value wanted) {
  Matrix jacobian(residuals.size());
  bool linear = std::none_of(residuals.begin(), residuals.end(), may_jump);
  for (std::size_t column = 0; column < residuals.size(); ++column) {
    Derivative derivative = by_variable(static_cast<int>(column));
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

Value solve_in_bracket(Value residual, Value own, Value start, Value wanted) {
  Graph& graph = *wanted.graph;
  const Value slope = by_variable(0).of(residual);
  if (!slope.node().looping && !may_jump(residual)) return solve({residual}, {start}, wanted)[0];
  const Value zero = wanted.number(0);
  const Value first = with_variables(residual, {start});
  const Value rises =
      call(Function::less_equal, zero, with_variables(by_variable(0).of(own), {start}));
  const Value direction = select(rises, -call(Function::sign, first), call(Function::sign, first));

  // The residual has its first sign at `near`. At `far` it has not, or has no value; `far` is NaN
  // until there is such a point.
  const Value x = unknown(graph, 0);
  const Value same_sign = less(zero, residual * call(Function::sign, first));
  const Value near = select(same_sign, x, unknown(graph, 1));
  const Value far = select(same_sign, unknown(graph, 2), x);
  const Value last_move = unknown(graph, 3);

  const Value step = select(equal(residual, zero), zero, residual / slope);
  const Value size = magnitude(step);
  const Value newton = x - step;
  const Value converged =
      both(call(Function::less_equal, size, small_step * magnitude(x)), is_finite(slope));
  const Value quick = less(size, 0.5 * last_move);
  const Value in_bracket =
      select(both(quick, opposite(newton - near, newton - far)), newton, 0.5 * (near + far));
  // With no bracket yet, slow moves double. Rate laws have poles and false roots just past zero, so
  // a move stops there.
  const Value guess = select(is_finite(step), size, 1e-6 * magnitude(x) + wanted.number(1e-12));
  const Value onward =
      x + direction * select(quick, size, select(is_finite(last_move), 2 * last_move, guess));
  const Value searching = select(opposite(x, onward), zero, onward);
  const Value next = select(converged, newton, select(equal(far, far), in_bracket, searching));

  const Value tight =
      call(Function::less_equal, magnitude(far - near), 1e-15 * (magnitude(x) + magnitude(start)));
  const Value done = converged + tight + call(Function::not_equal, first, first);
  const Iteration iteration{{start, start, wanted.number(NAN), wanted.number(INFINITY)},
                            {next, near, far, magnitude(next - x)},
                            call(Function::logical_not, done)};
  return select(equal(first, first), iteration.results(wanted, 1)[0], first);
}

}  // namespace frkc::detail::engine
