#include "lower/conservation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "support/random.hpp"

namespace frkc::detail::lower {
namespace {

using Vector = std::vector<double>;

/// All samples are for one place and time. Their values have few bits, so fluxes cancel exactly.
Vector level_rates(const Formulas& rates, std::uint64_t sample) {
  const Graph& graph = *rates.at(0).graph;
  std::unordered_map<Id, double> values;
  for (const Id id : graph.reachable(ids_of(rates))) {
    const Node& node = graph[id];
    const auto operand = [&](std::size_t i) {
      return i < node.operands.size() ? values[node.operands[i]] : 0;
    };
    double value = 0;
    switch (node.op) {
      case Op::constant: value = *graph.value_of(id); break;
      case Op::input: value = std::ceil(1023 * counted_random(sample, node.index)) / 1024; break;
      case Op::function: value = apply(node.function, operand(0), operand(1), operand(2)); break;
      case Op::at: value = operand(0); break;
      case Op::magnitude: value = std::abs(operand(0)); break;
      case Op::edge: break;
      default: value = 1.25 + operand(0) * operand(0);  // any table or array will do
    }
    values[id] = value;
  }
  Vector result(rates.size());
  std::ranges::transform(rates, result.begin(), [&](Value rate) { return values[rate.id]; });
  return result;
}

/// Takes from the vector what an orthonormal basis spans, and returns the length of the rest.
double reduce(Vector& vector, const std::vector<Vector>& basis) {
  for (const Vector& unit : basis) {
    const double along = std::inner_product(unit.begin(), unit.end(), vector.begin(), 0.0);
    for (std::size_t i = 0; i < vector.size(); ++i) vector[i] -= along * unit[i];
  }
  return std::sqrt(std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0));
}

}  // namespace

/// A kept sum is at right angles to all rates. None holds a field whose own axis the rates span.
std::vector<bool> conserved_fields(const Formulas& rates) {
  const std::size_t fields = rates.size();
  std::vector<Vector> samples;
  Vector sizes(fields, 1e-300);
  for (std::uint64_t sample = 0; sample < 2 * fields + 4; ++sample) {
    const Vector values = level_rates(rates, sample);
    if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) continue;
    for (std::size_t i = 0; i < fields; ++i) sizes[i] = std::max(sizes[i], std::abs(values[i]));
    samples.push_back(values);
  }
  std::vector<Vector> basis;
  for (Vector& sample : samples) {
    for (std::size_t i = 0; i < fields; ++i) sample[i] /= sizes[i];
    const double length = reduce(sample, basis);
    if (length < 1e-4) continue;
    for (double& value : sample) value /= length;
    basis.push_back(sample);
  }
  std::vector<bool> conserved(fields);
  for (std::size_t field = 0; field < fields; ++field) {
    Vector axis(fields);
    axis[field] = 1;
    conserved[field] = reduce(axis, basis) > 1e-10;
  }
  return conserved;
}

}  // namespace frkc::detail::lower
