#include "run/solver.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <set>
#include <utility>

#include "model/analysis.hpp"

namespace frkc::detail::run {
namespace {

/// What a method's name says about the kernels that it needs.
struct MethodNeeds {
  explicit MethodNeeds(const std::string& name)
      : order(name.starts_with("frkc") ? std::strtol(name.c_str() + 4, nullptr, 10) : 0),
        split(order > 0 && name.ends_with('s')),
        anchored(name == "rkc2" || name == "rkl2") {}

  [[nodiscard]] bool complex() const { return order > 1; }

  long order;  ///< of a factorized scheme, else 0
  bool split;
  bool anchored;
};

kernels::Backend backend_named(const std::string& name) {
  if (name == "auto") return kernels::Backend::automatic;
  if (name == "compiled") return kernels::Backend::compiled;
  if (name == "interpreted") return kernels::Backend::interpreted;
  throw ModelError("backend must be auto, compiled or interpreted, not \"" + name + '"');
}

/// Ranks that the launcher bound to no cores would each take the whole machine. 0 sets no limit.
int fair_threads([[maybe_unused]] const Communicator& world) {
#ifdef __linux__
  const int share = static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN)) / world.ranks_on_node();
  cpu_set_t allowed;
  if (world.ranks_on_node() > 1 && std::getenv("OMP_NUM_THREADS") == nullptr &&
      sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    return std::clamp(share, 1, CPU_COUNT(&allowed));
  }
#endif
  return 0;
}

kernels::EngineOptions engine_options(const model::Model& model, const RunOptions& run) {
  if (run.threads < 0) throw ModelError("threads must not be negative");
  const std::string& method = model.solver.method;
  const MethodNeeds needs(method);
  kernels::EngineOptions options{.threads = run.threads, .backend = backend_named(run.backend)};
  if (needs.split) {
    options.splitting = model::split(model, method);
  } else if (needs.order > 2) {
    model::require_linear_autonomous(model, method);
  } else if (needs.complex()) {
    model::require_analytic(model, method);
  }
  const bool analytic = model::is_analytic(model);
  options.capabilities = {.complex_stages = needs.split || analytic,
                          .split = needs.split,
                          .linear_autonomous = model::is_linear_autonomous(model),
                          .smooth = analytic};
  return options;
}

bool uses_field_rate(const model::Expression& expression, std::set<const model::Node*>& seen) {
  if (expression == nullptr || !seen.insert(expression.get()).second) return false;
  return expression->kind == model::Kind::field_rate ||
         std::any_of(expression->operands.begin(), expression->operands.end(),
                     [&seen](const auto& operand) { return uses_field_rate(operand, seen); });
}

template <class Work>
void with_setup_errors(const Problem& problem, Work work) {
  try {
    with_model_errors(work);
  } catch (const kernels::SetupError& error) {
    problem.refuse(error.what(), error.position);
  }
}

}  // namespace

Solver::Solver(const Problem& problem, const RunOptions& options, Communicator& world,
               std::function<bool()> cancelled)
    : problem_(problem), cancelled_(std::move(cancelled)), warnings_(problem.model.warnings) {
  std::set<const model::Node*> seen;
  until_uses_rate_ = uses_field_rate(problem.model.time.until, seen);
  with_setup_errors(problem, [&] {
    kernels::EngineOptions settings = engine_options(problem.model, options);
    inputs_.emplace(problem, world);
    if (!options.out.empty()) {
      const std::vector<std::string>& formats = problem.model.output.formats;
      description_ = model::describe(problem.model);
      description_.merge(inputs_->describe());
      description_["output.formats"] =
          fmt::to_string(fmt::join(std::set(formats.begin(), formats.end()), ", "));
    }
    if (settings.threads == 0) settings.threads = fair_threads(world);
    settings.world = world.size() > 1 ? &world : nullptr;
    settings.read_data = [this](int index, const Box& box, std::span<double> values) {
      inputs_->read(index, box, values);
    };
    engine_.emplace(problem.model.equations, std::move(settings));
    make_integrator(problem.model.solver.method);
  });
}

void Solver::make_integrator(const std::string& method) {
  const model::Model& model = problem_.model;
  Options options{.method = method,
                  .rtol = model.solver.rtol,
                  .atol = model.solver.atol,
                  .stops = model::stop_times(model),
                  .steps = model.solver.steps.value_or(0),
                  .segments = model.solver.segments.value_or(0),
                  .gamma = model.solver.gamma,
                  .damping = model.solver.damping};
  if (model.solver.max_step) options.max_step = *model.solver.max_step;
  SlotCallbacks<double> callbacks{.cancelled = cancelled_};
  // As an event it is found inside a step. rate() has one value for a whole step, so step() tests
  // a condition with that in it.
  if (model.time.until && !until_uses_rate_) {
    callbacks.events.push_back(
        {.function = [this](double time, Slot state) { return until_holds(time, state) ? 1 : -1; },
         .direction = Crossing::rising,
         .terminal = true});
  }
  try {
    integrator_.emplace(engine_->executor(), model.time.start, model.time.end, options, callbacks);
  } catch (const std::invalid_argument& error) {
    problem_.refuse(error.what());
  }
}

void Solver::start() {
  with_setup_errors(problem_,
                    [&] { engine_->set_initial_state(state_slot, problem_.model.time.start); });
}

void Solver::resume(const std::string& method, const Memory<double>& memory) {
  if (method != integrator_->method()) make_integrator(method);  // auto once chose otherwise
  integrator_->resume(memory);
}

void Solver::build_kernels() {
  const MethodNeeds needs(integrator_->method());
  with_setup_errors(problem_, [&] {
    engine_->prepare(needs.split ? Part::linear : Part::whole, needs.complex(), needs.anchored);
    if (needs.split) engine_->prepare(Part::reaction, true, false);
  });
}

bool Solver::until_holds(double time, Slot state, kernels::LastStep last) {
  const double value = engine_->measure(problem_.model.time.until, time, state, last);
  return value != 0 && !std::isnan(value);
}

bool Solver::until_holds_now() {
  return problem_.model.time.until && !until_uses_rate_ &&
         until_holds(integrator_->time(), state_slot);
}

Status Solver::step() {
  const Status status = integrator_->step();
  if (status != Status::ok || !until_uses_rate_) return status;
  const StepInfo<double>& last = integrator_->last_step();
  return until_holds(last.to, state_slot, {previous_slot, last.to - last.from}) ? Status::event
                                                                                : Status::ok;
}

std::vector<std::span<double>> Solver::fields(Slot slot) {
  std::vector<std::span<double>> blocks(problem_.field_count());
  for (int index = 0; index < problem_.field_count(); ++index) blocks[index] = field(slot, index);
  return blocks;
}

std::vector<double> Solver::probes(double time, Slot slot) {
  std::vector<double> row{time};
  for (const model::Probe& probe : problem_.model.probes) {
    row.push_back(engine_->measure(probe.value, time, slot));
  }
  return row;
}

std::vector<std::pair<std::string, double>> Solver::peclet_numbers() {
  std::vector<std::pair<std::string, double>> numbers;
  for (const model::PecletProbe& probe : model::peclet_probes(problem_.model)) {
    const double number = engine_->measure(probe.value, integrator_->time(), state_slot);
    numbers.emplace_back(problem_.layout.fields[probe.field], number);
    const std::string warning = model::peclet_warning(problem_.model, probe, number);
    if (!warning.empty()) warnings_.push_back(warning);
  }
  return numbers;
}

std::vector<std::string> Solver::take_warnings() {
  std::vector<std::string> taken = std::exchange(warnings_, {});
  const auto measure = [this](const model::Expression& condition) {
    return engine_->measure_once(condition, integrator_->time(), state_slot);
  };
  for (std::string& warning : model::settle(doubts_, problem_.model.source, measure)) {
    taken.push_back(std::move(warning));
  }
  for (std::string& warning : engine_->take_warnings()) taken.push_back(std::move(warning));
  const std::vector<std::string> all = integrator_->result().warnings;
  while (integrator_warnings_taken_ < all.size())
    taken.push_back(all[integrator_warnings_taken_++]);
  return taken;
}

RunStatistics Solver::statistics() const {
  const Statistics& counts = integrator_->statistics();
  return {.method = integrator_->method(),
          .backend = engine_->backend() == kernels::Backend::compiled ? "compiled" : "interpreted",
          .steps = counts.steps,
          .rejected = counts.rejected,
          .rhs_evaluations = counts.evaluations,
          .max_stages = counts.max_stages,
          .threads = engine_->threads()};
}

}  // namespace frkc::detail::run
