#include "engine/kernel_builder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "backend/cpu/cpu_backend.hpp"
#include "backend/interpreter/interpreter.hpp"
#include "parallel/collective.hpp"

namespace frkc::detail::engine {
namespace {

/// Past this a compiler takes minutes.
constexpr std::size_t most_compiled_instructions = 30'000;

/// What phases over a box can read. Along x they read whole vectors.
Box with_margin(Box box, Index margin) {
  box.begin[0] = sweep::round_down(box.begin[0], kernel::max_lanes);
  box.end[0] = sweep::round_up(box.end[0], kernel::max_lanes);
  margin[0] = sweep::round_up(margin[0], kernel::max_lanes);
  return sweep::grown(box, margin);
}

}  // namespace

KernelBuilder::KernelBuilder(DiscreteModel& discrete, std::vector<std::string>& warnings)
    : discrete_(discrete),
      domain_(discrete.domain),
      warnings_(warnings),
      fixed_arrays_(discrete.graph, domain_, discrete.equations.tables,
                    discrete.options.read_data) {
  on_each_rank<SetupError, std::exception>(*domain_.world,
                                           [this] { inside_ = mask_around(domain_.block); });
  if (discrete.options.backend == Backend::interpreted) return;
  try_compiler([this] {
    cpu_ = std::make_unique<backend::CpuBackend>(discrete_.equations.tables,
                                                 [this] { any_compiling(true); });
    compiler_ = cpu_.get();
  });
}

std::shared_ptr<const kernel::FixedArray> KernelBuilder::mask_around(const Box& box) {
  const std::optional<Value> inside = discrete_.discretisation.inside();
  if (!inside) return nullptr;
  const Index one{1, domain_.dimensions > 1, domain_.dimensions > 2};
  return fixed_arrays_.get(inside->id, with_margin(box, one));
}

void KernelBuilder::try_compiler(const std::function<void()>& task) {
  std::string cause;
  try {
    task();
  } catch (const backend::CompileError& error) {
    cause = error.what();
  }
  while (any_compiling(false)) {
  }
  cause = first_cause(*domain_.world, cause);
  if (cause.empty()) return;
  const char* remedy = "install g++ or clang++, or name a working compiler in FRKC_CXX";
  if (discrete_.options.backend == Backend::compiled) {
    throw SetupError(fmt::format("no compiled back end: {}; {}", cause, remedy));
  }
  warnings_.push_back(
      fmt::format("using the slower interpreter: {}. For the fast path, {}", cause, remedy));
  compiler_ = nullptr;
}

bool KernelBuilder::any_compiling(bool this_rank) {
  std::int64_t compiling = this_rank;
  domain_.world->sum({&compiling, 1});
  if (compiling > 0 && cancelled_ && cancelled_()) throw CompilationCancelled();
  return compiling > 0;
}

std::unique_ptr<BuiltKernel> KernelBuilder::stage(const std::vector<Value>& rates,
                                                  lower::StageForm form) {
  std::unique_ptr<BuiltKernel> built = build(rates, form, form.complex ? 2 : 1);
  const std::size_t instructions = built->lowered.instructions();
  if (compiler_ && discrete_.options.backend == Backend::automatic &&
      instructions > most_compiled_instructions) {
    warnings_.push_back(fmt::format(
        "using the slower interpreter: the model has {} operations, which would take long to "
        "compile. Ask for the compiled back end to compile it all the same",
        instructions));
    compiler_ = nullptr;
  }
  if (compiler_) compile(*built);
  return built;
}

std::unique_ptr<BuiltKernel> KernelBuilder::scan(const std::vector<Value>& outputs,
                                                 std::size_t states) {
  return build(outputs, std::nullopt, states);
}

void KernelBuilder::compile_if_costly(BuiltKernel& scan) {
  constexpr double worth_loading = 5e6;
  constexpr double worth_compiling = 2e8;
  const double before = scan.interpreted_work;
  const double cells = static_cast<double>(domain_.cells[0] * domain_.cells[1] * domain_.cells[2]);
  scan.interpreted_work +=
      static_cast<double>(scan.lowered.instructions()) * cells / domain_.world->size();
  const auto passes = [&](double mark) { return before < mark && scan.interpreted_work >= mark; };
  if (!compiler_ || scan.compiled || !(passes(worth_loading) || passes(worth_compiling))) return;
  if (scan.lowered.instructions() > most_compiled_instructions / 4) return;
  const bool wanted = compiler_->can_run(scan.lowered) &&
                      (passes(worth_compiling) || compiler_->has_ready(scan.lowered));
  if (first_rank_where(*domain_.world, !wanted) < 0) compile(scan);
}

std::unique_ptr<BuiltKernel> KernelBuilder::build(const std::vector<Value>& outputs,
                                                  std::optional<lower::StageForm> form,
                                                  std::size_t states) {
  auto built = std::make_unique<BuiltKernel>();
  const lower::Kernel& lowered = built->lowered =
      lower::lower(outputs, form, discrete_.equations.tables);
  kernel::RowKernel& kernel = built->tiled.kernel = lowered.layout;
  kernel.components = static_cast<int>(std::max(outputs.size(), states * discrete_.field_count()));
  kernel.uniform_count = lowered.uniforms->size();
  kernel.set_uniforms = [&own = *built, parameters = std::vector<double>()](
                            const Stage<double>& stage, std::span<double> to) mutable {
    const double middle = own.switch_time.value_or(stage.time.real());
    lower::list_parameters(stage, middle, own.extra_parameters, parameters);
    own.lowered.uniforms->evaluate(parameters, to);
  };
  backend::InterpreterBackend().bind(lowered, kernel);

  kernel.fixed.resize(lowered.fixed.size());
  const sweep::Tiling& tiling = built->tiled.tiling =
      sweep::choose_tiling(domain_, kernel,
                           {discrete_.options.threads,
                            form ? discrete_.options.stages_per_sweep : 1, discrete_.options.tile});
  using sweep::operator*;
  const Box around = domain_.clipped(sweep::grown(domain_.block, tiling.depth * kernel.reach));
  on_each_rank<SetupError, std::exception>(*domain_.world, [&] {
    if (inside_) inside_ = mask_around(around);
    built->tiled.coverage = sweep::Coverage::of_vectors(domain_, around, inside_.get());
    for (std::size_t i = 0; i < kernel.fixed.size(); ++i) {
      kernel.fixed[i] =
          fixed_arrays_.get(lowered.fixed[i], with_margin(around, lowered.fixed_reach[i]));
    }
  });
  return built;
}

void KernelBuilder::compile(BuiltKernel& built) {
  try_compiler([&] { built.compiled = compiler_->bind(built.lowered, built.tiled.kernel); });
}

}  // namespace frkc::detail::engine
