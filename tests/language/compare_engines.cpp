// compare_engines MODEL: runs some stages of a model on each back end, in several tilings and on
// several threads. It prints the largest relative difference within a back end, the one between
// compiled code and the interpreter, and the number of finite values.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <vector>

#include "engine/engine.hpp"
#include "io/read/array_reader.hpp"
#include "io/read/table_reader.hpp"
#include "model/model.hpp"

namespace {

using namespace frkc;
using namespace frkc::detail;

std::vector<double> after_stages(const model::Model& model, engine::EngineOptions options) {
  const model::Equations& equations = model.equations;
  const auto& axes = equations.grid.axes;
  options.read_data = [&](int index, const Box& box, std::span<double> values) {
    const Index cells{axes[0].cells, axes[1].cells, axes[2].cells};
    io::open_array(equations.data[index].path, equations.grid.dimensions, cells)->read(box, values);
  };
  engine::Engine engine(equations, options);
  engine.set_initial_state(0, model.time.start);

  const double atol = 1e-3;
  engine.executor().set_tolerances(1e-3, {&atol, 1});  // loose enough to merge linear terms
  constexpr double length = 2e-4;
  std::vector<Stage<double>> stages(11);
  double time = model.time.start;
  for (Stage<double>& stage : stages) {
    stage = {.time = time, .length = length, .previous_weight = -0.5};
    time += length;
  }
  const Assignment<double> result{1, Combination<double>(last_stage)};
  engine.executor().begin_step(model.time.start, time);
  engine.executor().run(
      {.start = Combination<double>(0), .stages = stages, .results = {&result, 1}});

  std::vector<double> state;
  for (int field = 0; field < std::ssize(equations.fields); ++field) {
    const std::span<double> values = engine.field(1, field);
    state.insert(state.end(), values.begin(), values.end());
  }
  return state;
}

double difference(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (std::isnan(a[i]) != std::isnan(b[i])) return INFINITY;
    if (!std::isnan(a[i]))
      largest = std::max(largest, std::abs(a[i] - b[i]) / (1 + std::abs(b[i])));
  }
  return largest;
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 2) return 2;
  using engine::Backend;
  const model::Model model = model::load_file(arguments[1], {.read_table = io::read_table});
  const auto run = [&](Backend chosen, int threads, int stages, const Index& tile) {
    return after_stages(
        model, {.threads = threads, .backend = chosen, .stages_per_sweep = stages, .tile = tile});
  };
  const auto spread = [&](Backend backend, const std::vector<double>& plain) {
    return std::max({difference(run(backend, 2, 0, {}), plain),
                     difference(run(backend, 1, 4, {8, 3, 2}), plain),
                     difference(run(backend, 3, 11, {16, 2, 3}), plain),
                     difference(run(backend, 2, 2, {1, 1, 1}), plain)});
  };
  const std::vector<double> compiled = run(Backend::compiled, 1, 1, {});
  const std::vector<double> interpreted = run(Backend::interpreted, 1, 1, {});
  const auto finite = std::ranges::count_if(compiled, [](double x) { return std::isfinite(x); });
  std::printf(
      "%g %g %ld\n",
      std::max(spread(Backend::compiled, compiled), spread(Backend::interpreted, interpreted)),
      difference(compiled, interpreted), static_cast<long>(finite));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
