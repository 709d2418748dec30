#include "engine/hidden_change.hpp"

#include <algorithm>
#include <cmath>

#include "engine/capacity.hpp"
#include "ir/derivative.hpp"

namespace frkc::detail::engine {
namespace {

enum ScanParameter : int { path_rtol = path_to + 1, first_path_atol };

/// How fast a field returns to rest after a shift in all cells alike. Diffusion adds nothing to
/// that but at a wall.
Value damping_of(Value rate, int field) {
  Derivative shift([field](const Node& node) -> std::optional<double> {
    if (node.op == Op::input) return node.index == field ? 1 : 0;
    return node.stateful && node.op != Op::result ? std::nullopt : std::optional(0.0);
  });
  return -shift.of(rate);
}

/// The point of the path's parabola at a fraction of it.
Combination<double> point_of(const integrate::StepPath& path, double fraction) {
  if (fraction == 1) return Combination<double>(path.end);
  Combination<double> point(path.start, path.start);
  if (path.middle == no_slot) return point.add(fraction, path.end);
  return point.add(4 * fraction * (1 - fraction), path.middle)
      .add(fraction * (2 * fraction - 1), path.end);
}

}  // namespace

HiddenChange::HiddenChange(Workshop& workshop, sweep::GridExecutor& executor)
    : workshop_(workshop), executor_(executor) {
  using namespace courses;
  Discretisation exposed(workshop.graph, workshop.equations, Discretisation::Purpose::bounds);
  std::vector<Value> rates;
  for (const model::Field& field : workshop.equations.fields) {
    rates.push_back(exposed.in_cell(field.rate, static_cast<int>(rates.size())));
  }
  const Value from = workshop.parameter(path_from);
  const Value to = workshop.parameter(path_to);
  const Value zero = from.number(0);
  const Courses courses(rates, exposed, static_cast<int>(rates.size()), from, to);
  Value alarm = zero;
  for (const Value& rate : rates) alarm = alarm + courses.alarm(rate);
  for (int field = 0; !alarm.is(0) && field < std::ssize(rates); ++field) {
    const Value damping = damping_of(rates[field], field);
    const Value weakest = least(courses.at_start(damping), courses.at_end(damping));
    const Value lasting = (to - from) / (1 + (to - from) * only_if(exceeds(weakest, 0), weakest));
    const Value value = zero.with(workshop.graph.input(sweep::Source::current, field));
    const Value size =
        most(call(Function::abs, value), call(Function::abs, courses.at_start(value)));
    const Value tolerance =
        workshop.parameter(first_path_atol + field) + workshop.parameter(path_rtol) * size;
    const Course<Value>& rate = courses.of(rates[field]);
    const CapacitySwing swing = capacity_swing(courses, rates[field], field);
    // A window may be narrower than the tolerance, so a smooth one is followed for its own sake.
    const Value hurried = exceeds(swing.smooth, 1.25);
    const Value magnified = least(most(0.25 * swing.whole, zero.number(1)), zero.number(1e8));
    const Value hidden = magnified * rate.rough + hurried * (1e4 * courses::farthest(rate));
    amounts_.formulas.push_back(hidden * lasting / tolerance);
    alarm = alarm + hurried;
  }
  alarm_.formulas = {alarm};
}

std::vector<double> HiddenChange::over(const integrate::StepPath& path, double share,
                                       std::span<const double> atol, double rtol) {
  std::vector<double>& parameters = workshop_.scan_parameters;
  parameters = {path.from, path.from + share * (path.to - path.from), rtol};
  parameters.insert(parameters.end(), atol.begin(), atol.end());
  if (!alarmed_ && maxima(alarm_, path, share)[0] == 0) return std::vector<double>(atol.size());
  std::vector<double> amounts = maxima(amounts_, path, share);
  alarmed_ = std::ranges::max(amounts) > 0;
  for (double& amount : amounts) amount = std::exp2(std::floor(4 * std::log2(amount) + 1.1) / 4);
  return amounts;
}

/// Values that are not finite come from a branch that is not taken, or else show in the step.
std::vector<double> HiddenChange::maxima(Scan& scan, const integrate::StepPath& path,
                                         double share) {
  const Stage<double> stage{.time = path.from + (path.to - path.from) / 2};
  if (scan.formulas.size() == 1 && scan.formulas[0].node().uniform()) {
    const double value = uniform_value(scan.formulas[0], workshop_.equations.tables,
                                       workshop_.parameters_at(stage, stage.time.real()));
    return {std::isfinite(value) ? value : 0};
  }
  const std::array states{point_of(path, share), Combination<double>(path.start),
                          point_of(path, share / 2)};
  if (!scan.kernel) scan.kernel = workshop_.build_scan(scan.formulas, states.size());
  workshop_.compile_if_costly(*scan.kernel);
  const sweep::TiledKernel& plan = scan.kernel->plan;
  std::vector<std::vector<double>> found(plan.tiling.threads,
                                         std::vector<double>(scan.formulas.size()));
  executor_.scan(plan, stage, states, [&](const sweep::FinishedRun& run) {
    const double* values = run.last;
    for (double& stored : found[run.thread]) {
      double most = stored;
      for (std::int64_t i = 0; i < run.count; ++i) {
        if (values[i] > most && std::isfinite(values[i])) most = values[i];
      }
      stored = most;
      values += run.component_stride;
    }
  });
  for (const std::vector<double>& own : found) {
    std::ranges::transform(own, found[0], found[0].begin(), std::ranges::max);
  }
  workshop_.domain.world->maximum(found[0]);
  return found[0];
}

}  // namespace frkc::detail::engine
