#include "engine/workshop.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>

#include "backend/interpreter/interpreter.hpp"
#include "lower/schedule.hpp"
#include "parallel/collective.hpp"
#include "support/machine.hpp"

namespace frkc::detail::engine {
namespace {

/// Past this a compiler takes minutes.
constexpr std::size_t most_compiled_instructions = 30'000;

sweep::Domain split_grid(const Grid& grid, Communicator* world) {
  const auto& [x, y, z] = grid.axes;
  try {
    return {grid.dimensions, grid.cells(), {x.periodic, y.periodic, z.periodic}, world};
  } catch (const std::invalid_argument& error) {
    throw SetupError(error.what());
  }
}

/// What passes over a box can read. Along x they read whole vectors.
Box with_margin(Box box, Index margin) {
  box.begin[0] = sweep::round_down(box.begin[0], sweep::max_lanes);
  box.end[0] = sweep::round_up(box.end[0], sweep::max_lanes);
  margin[0] = sweep::round_up(margin[0], sweep::max_lanes);
  return sweep::grown(box, margin);
}

}  // namespace

std::size_t BuiltKernel::instructions() const {
  std::size_t count = 0;
  for (const PassCode& pass : code) count += pass.programs.back().size();
  return count;
}

Workshop::Workshop(const model::Equations& model_equations, EngineOptions engine_options)
    : equations(model_equations),
      options(std::move(engine_options)),
      domain(split_grid(equations.grid, options.world)),
      graph(equations.grid.dimensions),
      discretisation(graph, equations),
      analytic_discretisation(graph, equations, Discretisation::Purpose::complex_values),
      fixed_arrays(graph, domain, equations.tables, options.read_data) {
  on_each_rank<SetupError, std::exception>(*domain.world,
                                           [this] { inside_ = mask_around(domain.block); });
  if (options.backend == Backend::interpreted) return;
  try_compiler([this] { compiler_.emplace(lanes(), [this] { any_compiling(true); }); });
  for (const Table& table : equations.tables) tables_.push_back(&table);
  host_ = host_functions(lanes());
  host_.tables = tables_.data();
}

std::shared_ptr<const sweep::FixedArray> Workshop::mask_around(const Box& box) {
  const std::optional<Value> inside = discretisation.inside();
  if (!inside) return nullptr;
  const Index one{1, domain.dimensions > 1, domain.dimensions > 2};
  return fixed_arrays.get(inside->id, with_margin(box, one));
}

void Workshop::try_compiler(const std::function<void()>& task) {
  std::string cause;
  try {
    task();
  } catch (const CompileError& error) {
    cause = error.what();
  }
  while (any_compiling(false)) {
  }
  cause = first_cause(*domain.world, cause);
  if (cause.empty()) return;
  const char* remedy = "install g++ or clang++, or name a working compiler in FRKC_CXX";
  if (options.backend == Backend::compiled) {
    throw SetupError(fmt::format("no compiled back end: {}; {}", cause, remedy));
  }
  warnings.push_back(
      fmt::format("using the slower interpreter: {}. For the fast path, {}", cause, remedy));
  compiler_.reset();
}

bool Workshop::any_compiling(bool this_rank) {
  std::int64_t compiling = this_rank;
  domain.world->sum({&compiling, 1});
  if (compiling > 0 && cancelled && cancelled()) throw CompilationCancelled();
  return compiling > 0;
}

std::unique_ptr<BuiltKernel> Workshop::build_stage(const std::vector<Value>& outputs) {
  std::unique_ptr<BuiltKernel> built = build(outputs, true);
  const std::size_t instructions = built->instructions();
  if (compiler_ && options.backend == Backend::automatic &&
      instructions > most_compiled_instructions) {
    warnings.push_back(fmt::format(
        "using the slower interpreter: the model has {} operations, which would take long to "
        "compile. Ask for the compiled back end to compile it all the same",
        instructions));
    compiler_.reset();
  }
  if (compiler_) compile(*built);
  return built;
}

std::unique_ptr<BuiltKernel> Workshop::build_scan(const std::vector<Value>& outputs,
                                                  std::size_t states) {
  return build(outputs, false, states);
}

void Workshop::compile_if_costly(BuiltKernel& scan) {
  constexpr double worth_loading = 5e6;
  constexpr double worth_compiling = 2e8;
  const double before = scan.interpreted_work;
  const double cells = static_cast<double>(domain.cells[0] * domain.cells[1] * domain.cells[2]);
  scan.interpreted_work += static_cast<double>(scan.instructions()) * cells / domain.world->size();
  const auto passes = [&](double mark) { return before < mark && scan.interpreted_work >= mark; };
  if (!compiler_ || scan.library || !(passes(worth_loading) || passes(worth_compiling))) return;
  const auto surveys = [](const PassCode& pass) {
    return std::ranges::count(pass.programs.back(), Code::table_survey, &Instruction::code) > 0;
  };
  if (scan.instructions() > most_compiled_instructions / 4 ||
      std::ranges::any_of(scan.code, surveys)) {
    return;
  }
  const bool wanted =
      passes(worth_compiling) || is_cached(*compiler_, generate_source(scan.code, lanes()));
  if (first_rank_where(*domain.world, !wanted) < 0) compile(scan);
}

std::vector<double> Workshop::parameters_at(const Stage<double>& stage, double middle) const {
  const auto of_stage = parameters_of(stage, middle);
  std::vector<double> all(of_stage.begin(), of_stage.end());
  all.insert(all.end(), scan_parameters.begin(), scan_parameters.end());
  return all;
}

std::unique_ptr<BuiltKernel> Workshop::build(const std::vector<Value>& outputs, bool stages,
                                             std::size_t states) {
  std::vector<Id> roots(outputs.size());
  std::transform(outputs.begin(), outputs.end(), roots.begin(), [](Value v) { return v.id; });
  const auto uniforms = std::make_shared<Uniforms>(graph, equations.tables);
  Schedule scheduled = schedule(graph, roots, *uniforms);
  auto built = std::make_unique<BuiltKernel>();
  built->code = std::move(scheduled.code);
  sweep::RowKernel& kernel = built->plan.kernel = std::move(scheduled.kernel);
  kernel.components = static_cast<int>(std::max(outputs.size(), states * equations.fields.size()));
  kernel.uniform_count = uniforms->size();
  kernel.set_uniforms = [this, uniforms, stages](const Stage<double>& stage, std::span<double> to) {
    if (!stages) return uniforms->evaluate(parameters_at(stage, stage.time.real()), to);
    uniforms->evaluate(parameters_of(stage, step_middle.value_or(stage.time.real())), to);
  };
  for (std::size_t pass = 0; pass < kernel.passes.size(); ++pass) {
    built->code[pass].tables = &equations.tables;
    kernel.passes[pass].run = interpret;
    kernel.passes[pass].context = &built->code[pass];
  }

  kernel.fixed.resize(scheduled.fixed.size());
  const sweep::Tiling& tiling = built->plan.tiling = sweep::choose_tiling(
      domain, kernel, {options.threads, stages ? options.stages_per_sweep : 1, options.tile});
  using sweep::operator*;
  const Box around = domain.clipped(sweep::grown(domain.block, tiling.depth * kernel.reach));
  on_each_rank<SetupError, std::exception>(*domain.world, [&] {
    if (inside_) inside_ = mask_around(around);
    built->plan.coverage = sweep::Coverage::of_vectors(domain, around, inside_.get());
    for (std::size_t i = 0; i < kernel.fixed.size(); ++i) {
      kernel.fixed[i] =
          fixed_arrays.get(scheduled.fixed[i], with_margin(around, scheduled.fixed_reach[i]));
    }
  });
  return built;
}

void Workshop::compile(BuiltKernel& built) {
  try_compiler(
      [&] { built.library = load_library(*compiler_, generate_source(built.code, lanes())); });
  if (!compiler_) return;
  std::vector<sweep::Pass>& passes = built.plan.kernel.passes;
  for (std::size_t pass = 0; pass < passes.size(); ++pass) {
    void* function = dlsym(built.library.get(), fmt::format("frkc_pass_{}", pass).c_str());
    passes[pass].run = reinterpret_cast<void (*)(const sweep::Row&)>(function);
    passes[pass].context = &host_;
  }
}

}  // namespace frkc::detail::engine
