#include "engine/measurer.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/courses.hpp"
#include "grid/place.hpp"
#include "model/analysis/switches.hpp"
#include "model/domain.hpp"
#include "model/tree.hpp"
#include "support/machine.hpp"
#include "sweep/exact_sum.hpp"

namespace frkc::detail::engine {
namespace {

Stage<double> stage_at(const Moment& moment) {
  const bool stepped = moment.last.state != no_slot;
  return {.time = moment.time, .length = stepped ? moment.last.length : std::nan("")};
}

}  // namespace

const Measurer::Probe& Measurer::translate(const model::Expression& expression) {
  if (probes_.contains(expression)) return probes_.at(expression);
  Discretisation& discretisation = discrete_.discretisation;
  Probe probe;
  probe.formula = discretisation.arithmetic(expression, [&](const model::Expression& leaf) {
    if (leaf->kind == model::Kind::at) {
      probe.reductions.push_back(model::moves(*leaf)
                                     ? Reduction{.kind = model::Kind::at, .moving = leaf}
                                     : at_point(leaf->operands[0], {point_of(leaf, {}).value()}));
    } else {
      Value formula = discretisation.in_cell(leaf->operands.at(0));
      if (is(leaf, model::volume_kinds)) {
        formula = formula * discretisation.cell_volume();
      } else if (!holds(leaf, model::Kind::mask_face)) {
        const double never = leaf->kind == model::Kind::maximum ? -HUGE_VAL : HUGE_VAL;
        formula = select(discretisation.is_hidden(), formula.number(never), formula);
      }
      probe.reductions.push_back({leaf->kind, formula, discrete_.domain.block});
    }
    return parameter(discrete_.graph, stage_parameter_count + std::ssize(probe.reductions) - 1);
  });
  return probes_[expression] = std::move(probe);
}

Measurer::Reduction Measurer::at_point(const model::Expression& operand,
                                       const discretise::Spot& spot) {
  std::vector<Reduction> choices;
  for (const auto& [cell, formula] : discrete_.discretisation.at_point(operand, spot)) {
    choices.push_back({model::Kind::at, formula, box_of_cell(cell)});
  }
  Reduction first = choices.front();
  first.otherwise.assign(choices.begin() + 1, choices.end());
  return first;
}

std::vector<Value> Measurer::coordinates_of(const model::Expression& at) {
  std::vector<Value> formulas;
  for (const model::Expression& place : std::span(at->operands).subspan(1)) {
    formulas.push_back(discrete_.discretisation.in_cell(place));
  }
  return formulas;
}

std::optional<discretise::Point> Measurer::point_of(const model::Expression& at,
                                                    const Moment& moment) {
  discretise::Point point{};
  if (!model::moves(*at)) {
    std::ranges::transform(std::span(at->operands).subspan(1), point.begin(), &model::Node::number);
    return point;
  }
  const auto [known, is_new] = coordinates_.try_emplace(at);
  for (const Value formula : is_new ? coordinates_of(at) : std::vector<Value>()) {
    known->second.emplace_back(discrete_.graph, discrete_.equations.tables).add(formula.id);
  }
  std::vector<double> parameters;
  lower::list_parameters({.time = moment.time}, moment.switch_time.value_or(moment.time), {},
                         parameters);
  for (std::size_t axis = 0; axis < known->second.size(); ++axis) {
    known->second[axis].evaluate(parameters, {&point[axis], 1});
    const std::optional<double> place = place_on(discrete_.equations.grid.axes[axis], point[axis]);
    if (!place) return std::nullopt;
    point[axis] = *place;
  }
  return point;
}

double Measurer::at_moving_point(const model::Expression& at, const Moment& moment) {
  const std::optional<discretise::Point> point = point_of(at, moment);
  if (!point) return std::nan("");
  Moment weighted = moment;
  weighted.parameters.clear();
  return reduce(at_point(at->operands[0], {*point, &weighted.parameters}), weighted);
}

/// All that it reads anywhere: the walls of the grid are in the formulas of its corners.
std::vector<Value> Measurer::formulas_of_moving(const model::Expression& at) {
  std::vector<Value> all = coordinates_of(at);
  all.push_back(discrete_.discretisation.in_cell(at->operands[0]));
  for (const int sign : {-1, 1}) {
    std::vector<double> weights;
    discretise::Spot corner{.weights = &weights};
    const Grid& grid = discrete_.equations.grid;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
      corner.point[axis] = grid.axes[axis].end(sign);
    }
    all.push_back(at_point(at->operands[0], corner).formula);
  }
  return all;
}

bool Measurer::is_outside(const model::Expression& at, const Moment& moment) {
  const std::optional<discretise::Point> point = point_of(at, moment);
  if (!point) return true;
  std::vector<double> weights;
  const Moment bare{.state = moment.state};
  const model::Domain domain = domain_of(discrete_.equations, {at->operands[0]});
  const Value in_domain = discrete_.discretisation.in_cell(
      confined(discrete_.equations, model::make_number(1), domain, 0));
  const auto choices = discrete_.discretisation.at_point(model::make_number(1), {*point, &weights});
  return std::ranges::none_of(choices, [&](const std::pair<Index, Value>& choice) {
    const bool past_smooth_edge =
        std::isnan(discrete_.graph.value_of(choice.second.id).value_or(0));
    return !past_smooth_edge && in_cell(in_domain, choice.first, bare) > 0;
  });
}

std::vector<Value> Measurer::formulas(const model::Expression& expression, bool with_points) {
  std::vector<Value> all;
  for (const Reduction& reduction : translate(expression).reductions) {
    if (reduction.moving) {
      std::ranges::copy(
          (with_points ? formulas_of_moving(reduction.moving) : coordinates_of(reduction.moving)),
          std::back_inserter(all));
      continue;
    }
    if (reduction.kind == model::Kind::at && !with_points) continue;
    all.push_back(reduction.formula);
    for (const Reduction& other : reduction.otherwise) all.push_back(other.formula);
  }
  return all;
}

double Measurer::probe(const model::Expression& expression, const Moment& moment) {
  const Probe& probe = translate(expression);
  std::vector<double> values;
  values.reserve(probe.reductions.size());
  for (const Reduction& reduction : probe.reductions) values.push_back(reduce(reduction, moment));
  if (values.size() == 1 && is(expression, model::reduction_kinds)) {
    return values[0];
  }
  load_scalars(probe.formula, moment);
  return lower::uniform_value(probe.formula, discrete_.equations.tables, stage_at(moment), values,
                              discrete_.scalars.values);
}

void Measurer::load_scalars(Value formula, const Moment& moment) {
  if (!update_scalars || moment.scalars_known) return;
  const auto [known, is_new] = reads_scalars_.try_emplace(formula.id);
  if (is_new) {
    const std::vector<model::Scalar>& scalars = discrete_.equations.scalars;
    known->second = std::ranges::any_of(discrete_.graph.reachable({formula.id}), [&](Id id) {
      const Node& node = discrete_.graph[id];
      return node.op == Op::scalar &&
             scalars[node.index % scalars.size()].type != model::Scalar::Type::held;
    });
  }
  if (known->second) update_scalars(moment);
}

double Measurer::uniform(Value formula, const Moment& moment) {
  load_scalars(formula, moment);
  return lower::uniform_value(formula, discrete_.equations.tables, stage_at(moment),
                              moment.parameters, discrete_.scalars.values);
}

bool Measurer::may_be_rough(const model::Expression& reduction) {
  const Courses courses(formulas(reduction, true), discrete_.discretisation,
                        discrete_.field_count(), parameter(discrete_.graph, path_from),
                        parameter(discrete_.graph, path_to), discrete_.scalars.courses);
  const auto make_rough = [&](Reduction& part) {
    const Value rough = courses.of(part.formula).rough;
    part.formula = select(less(rough, rough.number(HUGE_VAL)), rough, rough.number(0));
  };
  Probe& probe = probes_.at(reduction);
  probe.roughness.clear();
  for (Reduction part : probe.reductions) {
    if (part.moving) {
      part = {model::Kind::maximum, discrete_.discretisation.in_cell(part.moving->operands[0])};
    }
    if (courses.alarm(part.formula).is(0)) continue;
    if (part.kind == model::Kind::minimum) part.kind = model::Kind::maximum;
    make_rough(part);
    std::ranges::for_each(part.otherwise, make_rough);
    probe.roughness.push_back(std::move(part));
  }
  return !probe.roughness.empty();
}

double Measurer::roughness(const model::Expression& reduction, const Moment& path) {
  Moment moment = path;
  moment.often = reduction->kind != model::Kind::at;
  double total = 0;
  for (const Reduction& part : probes_.at(reduction).roughness) total += reduce(part, moment);
  return total;
}

void Measurer::forget(const model::Expression& expression) {
  for (const Value& formula : formulas(expression)) kernels_.erase(formula.id);
}

bool Measurer::has_bounds(const model::Expression& reduction) {
  if (reduction->kind == model::Kind::scalar) return false;
  const Reduction whole = translate(reduction).reductions.at(0);
  std::optional<std::vector<Reduction>>& bounds = probes_.at(reduction).bounds;
  if (bounds) return !bounds->empty();
  bounds.emplace();
  if (whole.moving || holds(reduction, model::Kind::field_rate)) return false;
  const Courses courses(formulas(reduction, true), discrete_.discretisation,
                        discrete_.field_count(), parameter(discrete_.graph, path_from),
                        parameter(discrete_.graph, path_to), discrete_.scalars.courses);
  if (courses.alarm(whole.formula).is(0)) return false;
  for (const auto end : {&Course<Value>::low, &Course<Value>::high}) {
    const auto make_bound = [&](Reduction& part) { part.formula = courses.of(part.formula).*end; };
    make_bound(bounds->emplace_back(whole));
    std::ranges::for_each(bounds->back().otherwise, make_bound);
  }
  return true;
}

std::array<double, 2> Measurer::bounds(const model::Expression& reduction,
                                       const integrate::StepPath& path) {
  const std::vector<Reduction>& ends = probes_.at(reduction).bounds.value();
  const Moment moment{
      .time = path.from + (path.to - path.from) / 2,
      .state = Combination<double>(path.end),
      .earlier = {Combination<double>(path.start), Combination<double>(path.middle)},
      .parameters = {path.from, path.to}};
  return {reduce(ends[0], moment), reduce(ends[1], moment)};
}

double Measurer::reduce(const Reduction& reduction, const Moment& moment) {
  switch (reduction.kind) {
    case model::Kind::maximum: return maximum(reduction.formula, moment);
    case model::Kind::minimum: return 0 - maximum(-reduction.formula, moment);
    case model::Kind::integral: return sum(reduction.formula, reduction.region, moment);
    case model::Kind::mean:
      if (!volume_) {
        volume_ =
            sum(discrete_.discretisation.cell_volume(), reduction.region, {.state = moment.state});
      }
      return sum(reduction.formula, reduction.region, moment) / *volume_;
    default: {
      if (reduction.moving) return at_moving_point(reduction.moving, moment);
      std::int64_t cells_inside = 0;
      double value = sum(reduction.formula, reduction.region, moment, &cells_inside);
      for (const Reduction& other : reduction.otherwise) {
        if (cells_inside == 0) value = sum(other.formula, other.region, moment, &cells_inside);
      }
      return cells_inside > 0 ? value : std::nan("");
    }
  }
}

const sweep::TiledKernel& Measurer::kernel_for(Value formula, const Moment& moment) {
  load_scalars(formula, moment);
  std::unique_ptr<BuiltKernel>& kernel =
      (moment.earlier.empty() ? kernels_ : path_kernels_)[formula.id];
  constexpr std::size_t usual_steps = 500;
  const std::size_t runs = kernel ? 1 : usual_steps;
  if (!kernel) {
    const bool reads_maps =
        moment.earlier.empty() && !gathered.empty() &&
        std::ranges::any_of(discrete_.graph.reachable({formula.id}), [this](Id id) {
          return discrete_.graph[id].op == Op::input &&
                 discrete_.graph[id].index >= discrete_.field_count();
        });
    kernel = builder_.scan({formula}, 1 + (reads_maps ? gathered.size() : moment.earlier.size()));
  }
  kernel->extra_parameters = moment.parameters;
  kernel->switch_time = moment.switch_time;
  if (moment.often) builder_.compile_if_costly(*kernel, runs);
  return kernel->tiled;
}

void Measurer::scan(const sweep::TiledKernel& tiled, const Box& region, const Moment& moment,
                    const sweep::RowSink& sink) {
  if (!moment.earlier.empty()) {
    std::vector<Combination<double>> states{moment.state};
    states.insert(states.end(), moment.earlier.begin(), moment.earlier.end());
    return executor_.scan(tiled, stage_at(moment), states, sink, region);
  }
  if (tiled.kernel.components > discrete_.field_count()) {
    std::vector<sweep::Stream> streams = gathered;
    streams.push_back({executor_.resolve(moment.state)});
    return executor_.scan(tiled, stage_at(moment), streams, region, sink);
  }
  executor_.scan(tiled, stage_at(moment), moment.state, moment.last.state, region, sink);
}

double Measurer::quick_sum(Value formula, const Box& region, const Moment& moment) {
  const auto known = std::ranges::find(moment.summands, formula.id, &Value::id);
  if (known != moment.summands.end()) return moment.sums[known - moment.summands.begin()];
  const sweep::TiledKernel& chosen = kernel_for(formula, moment);
  std::vector<sweep::SquareSum> sums(chosen.tiling.threads);
  scan(chosen, region, moment,
       [&](const sweep::FinishedRun& run) { sums[run.thread].add_any(run.last, run.count); });
  for (std::size_t thread = 1; thread < sums.size(); ++thread) sums[0].add(sums[thread]);
  discrete_.domain.world->sum(sums[0].words());
  return sums[0].value();
}

double Measurer::sum(Value formula, const Box& region, const Moment& moment, std::int64_t* cells) {
  if (moment.often && !cells) return quick_sum(formula, region, moment);
  const sweep::TiledKernel& chosen = kernel_for(formula, moment);
  std::vector<sweep::ExactSum> sums(chosen.tiling.threads);
  std::vector<std::int64_t> counts(sums.size());
  scan(chosen, region, moment, [&](const sweep::FinishedRun& run) {
    sums[run.thread].add({run.last, static_cast<std::size_t>(run.count)});
    counts[run.thread] += run.count;
  });
  for (std::size_t thread = 1; thread < sums.size(); ++thread) {
    sums[0].add(sums[thread]);
    counts[0] += counts[thread];
  }
  Communicator& world = *discrete_.domain.world;
  world.sum(sums[0].words());
  if (cells) {
    *cells = counts[0];
    world.sum({cells, 1});
  }
  return sums[0].value();
}

double Measurer::mean_over_cells(Value formula, const Moment& moment) {
  std::int64_t cells = 0;
  const double total = sum(formula, discrete_.domain.block, moment, &cells);
  return total / static_cast<double>(cells);
}

double Measurer::maximum(Value formula, const Moment& moment) {
  const sweep::TiledKernel& chosen = kernel_for(formula, moment);
  // The largest value, and 1 if there is a NaN.
  using Extreme = std::array<double, 2>;
  std::vector<Extreme> extremes(chosen.tiling.threads,
                                {-std::numeric_limits<double>::infinity(), 0});
  scan(chosen, discrete_.domain.block, moment, [&](const sweep::FinishedRun& run) {
    Extreme extreme = extremes[run.thread];
    const bool has_news = with_wide_vectors([&run, most = extreme[0]] {
      std::int64_t count = 0;
      for (std::int64_t i = 0; i < run.count; ++i) count += !(run.last[i] <= most);
      return count > 0;
    });
    for (std::int64_t i = 0; has_news && i < run.count; ++i) {
      if (run.last[i] <= extreme[0]) continue;
      extreme[std::isnan(run.last[i]) ? 1 : 0] = std::isnan(run.last[i]) ? 1 : run.last[i];
    }
    extremes[run.thread] = extreme;
  });
  Extreme all = extremes[0];
  for (const Extreme& extreme : extremes) {
    all = {std::max(all[0], extreme[0]), std::max(all[1], extreme[1])};
  }
  discrete_.domain.world->maximum(all);
  return all[1] > 0 ? std::nan("") : all[0] + 0.0;
}

Measurer::Peak Measurer::peak(Value formula, const Moment& moment) {
  const sweep::Domain& domain = discrete_.domain;
  const double most = maximum(formula, moment);
  // Less the cell's number, so that the first cell is a maximum too.
  std::vector<double> marks(kernel_for(formula, moment).tiling.threads, -HUGE_VAL);
  scan(kernel_for(formula, moment), domain.block, moment, [&](const sweep::FinishedRun& run) {
    const double* found = std::find_if(run.last, run.last + run.count, [most](double value) {
      return value == most || std::isnan(value);
    });
    if (found == run.last + run.count) return;
    const auto number = static_cast<double>(domain.number(run.cell) + (found - run.last));
    marks[run.thread] = std::max(marks[run.thread], -number);
  });
  double mark = std::ranges::max(marks);
  domain.world->maximum({&mark, 1});
  return {most, domain.cell_numbered(static_cast<std::int64_t>(-mark))};
}

double Measurer::in_cell(Value formula, const Index& cell, const Moment& moment) {
  return sum(formula, box_of_cell(cell), moment);
}

std::vector<double> Measurer::values(const model::Expression& operand, const Moment& moment) {
  const Value value = discrete_.discretisation.in_cell(operand);
  return values(select(discrete_.discretisation.is_hidden(), value.number(std::nan("")), value),
                moment);
}

std::vector<double> Measurer::values(Value formula, const Moment& moment) {
  const Box& block = discrete_.domain.block;
  std::vector<double> all(block.cells(), std::nan(""));
  scan(kernel_for(formula, moment), block, moment, [&](const sweep::FinishedRun& run) {
    std::copy_n(run.last, run.count, &all[block.offset(run.cell)]);
  });
  kernels_.erase(formula.id);
  return all;
}

}  // namespace frkc::detail::engine
