#include "engine/kernel_builder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "backend/cpu/cpu_backend.hpp"
#include "backend/cpu/shared_kernels.hpp"
#include "backend/interpreter/interpreter.hpp"
#include "parallel/collective.hpp"
#include "support/machine.hpp"

namespace frkc::detail::engine {
namespace {

/// Past this a compiler needs a gigabyte.
constexpr std::size_t most_compiled_instructions = 100'000;
/// Up to this it needs about half a second.
constexpr std::size_t short_kernel = 1000;

/// The instructions on cells that the interpreter does while a kernel is compiled.
double compile_cost(std::size_t instructions) {
  return 2e8 + 2e6 * static_cast<double>(instructions);
}

/// What phases over a box can read. Along x they read whole vectors.
Box with_margin(Box box, Index margin) {
  box.begin[0] = sweep::round_down(box.begin[0], kernel::max_lanes);
  box.end[0] = sweep::round_up(box.end[0], kernel::max_lanes);
  margin[0] = sweep::round_up(margin[0], kernel::max_lanes);
  return sweep::grown(box, margin);
}

/// Adds the time for which it lives to a total.
class TimeAdder {
 public:
  explicit TimeAdder(double& total) : total_(total) {}
  TimeAdder(const TimeAdder&) = delete;
  TimeAdder& operator=(const TimeAdder&) = delete;
  ~TimeAdder() {
    total_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  double& total_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace

lower::Processor this_processor() { return {vector_registers(), caches().pace == Pace::streams}; }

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
    cpu_ = std::make_unique<backend::CpuBackend>(
        discrete_.equations.tables,
        [this] {
          any_compiling(true);
          report_wait();
        },
        discrete_.options.shared_kernels);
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
                                                  const lower::StageForm& form, bool seldom) {
  std::unique_ptr<BuiltKernel> built = build(rates, form, form.complex ? 2 : 1);
  if (seldom) return built;
  const std::size_t instructions = built->lowered.instructions();
  if (compiler_ && discrete_.options.backend == Backend::automatic &&
      instructions > most_compiled_instructions) {
    warnings_.push_back(fmt::format(
        "using the slower interpreter: the model has {} operations, which would take long to "
        "compile. Ask for the compiled back end to compile it all the same",
        instructions));
    compiler_ = nullptr;
  }
  if (!compiler_) return built;
  const bool now = discrete_.options.backend == Backend::compiled || instructions <= short_kernel ||
                   compiler_->has_ready(built->lowered);
  if (first_rank_where(*domain_.world, !now) < 0) compile(*built);
  return built;
}

std::unique_ptr<BuiltKernel> KernelBuilder::scan(const std::vector<Value>& outputs,
                                                 std::size_t states) {
  return build(outputs, std::nullopt, states);
}

void KernelBuilder::compile_if_costly(BuiltKernel& built, std::size_t runs) {
  if (!compiler_ || built.compiled) return;
  constexpr double worth_loading = 5e6;
  const std::size_t instructions = built.lowered.instructions();
  const double before = built.interpreted_work;
  const auto cells = static_cast<double>(Box{.end = domain_.cells}.cells());
  built.interpreted_work +=
      static_cast<double>(instructions * runs) * cells / domain_.world->size();
  const auto passes = [&](double mark) { return before < mark && built.interpreted_work >= mark; };
  const backend::SharedKernels* shared = discrete_.options.shared_kernels;
  const bool pays = passes(compile_cost(instructions) / (shared != nullptr ? shared->runs() : 1));
  if (!(pays || passes(worth_loading)) || instructions > most_compiled_instructions) return;
  const bool wanted =
      compiler_->can_run(built.lowered) && (pays || compiler_->has_ready(built.lowered));
  if (first_rank_where(*domain_.world, !wanted) < 0) compile(built);
}

std::unique_ptr<BuiltKernel> KernelBuilder::build(const std::vector<Value>& outputs,
                                                  const std::optional<lower::StageForm>& form,
                                                  std::size_t states) {
  const TimeAdder timer(seconds_);
  auto built = std::make_unique<BuiltKernel>();
  const lower::Kernel& lowered = built->lowered =
      lower::lower(outputs, form, discrete_.equations.tables, this_processor());
  kernel::RowKernel& kernel = built->tiled.kernel = lowered.layout;
  kernel.summands = form ? static_cast<int>(form->summands.size()) : 0;
  kernel.components = static_cast<int>(std::max(outputs.size(), states * discrete_.field_count())) +
                      kernel.summands;
  kernel.uniform_count = lowered.uniforms->size();
  kernel.set_uniforms = [&own = *built, &scalars = discrete_.scalars,
                         parameters = std::vector<double>()](const Stage<double>& stage,
                                                             std::span<double> to) mutable {
    const double middle = own.switch_time.value_or(stage.time.real());
    lower::list_parameters(stage, middle, own.extra_parameters, parameters);
    own.lowered.uniforms->evaluate(parameters, to, scalars.of(stage));
  };
  built->interpreted = backend::InterpreterBackend().bind(lowered, kernel);

  kernel.fixed.resize(lowered.fixed.size());
  const sweep::Tiling& tiling = built->tiled.tiling =
      sweep::choose_tiling(domain_, kernel,
                           {discrete_.options.threads,
                            form ? discrete_.options.stages_per_sweep : 1, discrete_.options.tile});
  using sweep::operator*;
  const Box around = domain_.clipped(sweep::grown(domain_.block, tiling.depth * kernel.reach));
  on_each_rank<SetupError, std::exception>(*domain_.world, [&] {
    if (inside_) inside_ = mask_around(around);
    built->tiled.coverage = sweep::Coverage::of_vectors(
        domain_, around, inside_.get(), discrete_.discretisation.wall_reach(), kernel.bands);
    for (std::size_t i = 0; i < kernel.fixed.size(); ++i) {
      kernel.fixed[i] =
          fixed_arrays_.get(lowered.fixed[i], with_margin(around, lowered.fixed_reach[i]));
    }
  });
  return built;
}

void KernelBuilder::report_wait() {
  const std::chrono::duration<double> waited = std::chrono::steady_clock::now() - compile_start_;
  if (!inform_ || waited.count() < next_report_seconds_) return;
  inform_(fmt::format("Still compiling, after {:.0f} s.", waited.count()));
  next_report_seconds_ += std::min(next_report_seconds_, 30.0);
}

void KernelBuilder::compile(BuiltKernel& built) {
  const TimeAdder timer(seconds_);
  const std::size_t instructions = built.lowered.instructions();
  if (inform_ && instructions > 2 * short_kernel && !compiler_->has_ready(built.lowered)) {
    inform_(
        fmt::format("Compiling a kernel of {} operations. Later runs will find it in the cache.",
                    instructions));
  }
  compile_start_ = std::chrono::steady_clock::now();
  next_report_seconds_ = 4;
  try_compiler([&] { built.compiled = compiler_->bind(built.lowered, built.tiled.kernel); });
}

}  // namespace frkc::detail::engine
