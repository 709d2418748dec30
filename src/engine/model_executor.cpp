#include "engine/model_executor.hpp"

#include "ir/complex.hpp"

namespace frkc::detail::engine {
namespace {

/// The recurrence of frkc::Stage, for each component.
std::vector<Value> stage_formulas(Workshop& workshop, const std::vector<Value>& rates,
                                  const sweep::Form& form) {
  const int fields = static_cast<int>(rates.size());
  const auto input = [&](sweep::Source source, int component) {
    return Value{&workshop.graph, workshop.graph.input(source, component)};
  };
  const Value length = workshop.parameter(stage_length);
  std::vector<Value> next(form.complex ? 2 * fields : fields);
  if (form.complex) {
    const Value across = workshop.parameter(stage_length_imaginary);
    const std::vector<Complex> slopes = continued(rates, fields);
    for (int field = 0; field < fields; ++field) {
      const auto [re, im] = slopes[field];
      next[field] = input(sweep::Source::current, field) + length * re - across * im;
      next[fields + field] =
          input(sweep::Source::current, fields + field) + length * im + across * re;
    }
    return next;
  }
  for (int field = 0; field < fields; ++field) {
    const Value current = input(sweep::Source::current, field);
    Value sum = current +
                workshop.parameter(previous_weight) * (input(sweep::Source::next, field) - current);
    if (form.anchored) {
      sum = sum +
            workshop.parameter(anchor_weight) * (input(sweep::Source::anchor, field) - current) +
            workshop.parameter(slope_weight) * input(sweep::Source::slope, field);
    }
    next[field] = sum + length * rates[field];
  }
  return next;
}

}  // namespace

ModelExecutor::ModelExecutor(Workshop& workshop)
    : GridExecutor(workshop.domain, static_cast<int>(workshop.equations.fields.size()),
                   workshop.inside(), workshop.options.threads),
      measurer(workshop, *this),
      table_watch(workshop, measurer),
      workshop_(workshop) {}

std::vector<Value> ModelExecutor::rates(const sweep::Form& form) {
  const Part part = form.part;
  Discretisation& discretisation =
      form.complex ? workshop_.analytic_discretisation : workshop_.discretisation;
  std::vector<Value> formulas;
  for (int field = 0; field < std::ssize(workshop_.equations.fields); ++field) {
    model::Expression rate = workshop_.equations.fields[field].rate;
    if (part != Part::whole) {
      const model::Splitting& splitting = workshop_.options.splitting.value();
      rate = (part == Part::linear ? splitting.linear : splitting.reaction)[field];
    }
    formulas.push_back(discretisation.in_cell(rate, field));
  }
  return formulas;
}

const sweep::TiledKernel& ModelExecutor::plan(const sweep::Form& form) {
  std::unique_ptr<BuiltKernel>& kernel = kernels_[form];
  if (!kernel) kernel = workshop_.build_stage(stage_formulas(workshop_, rates(form), form));
  return kernel->plan;
}

void ModelExecutor::begin_step(double from, double to) {
  workshop_.step_middle = from + (to - from) / 2;
  step_start_ = from;
}

void ModelExecutor::watch_tables(const Moment& moment, bool scan) {
  if (!workshop_.equations.tables.empty()) table_watch.check(rates({}), moment, scan);
}

Outcome<double> ModelExecutor::run(const Work<double>& work) {
  // A step's first stages start from the accepted state. A scan costs a few dozen stages.
  constexpr std::size_t stages_between_scans = 200;
  if (step_start_ && !work.stages.empty()) {
    const bool scan = stages_unwatched_ >= stages_between_scans;
    watch_tables({*step_start_, work.start}, scan);
    if (scan) stages_unwatched_ = 0;
    step_start_.reset();
  }
  stages_unwatched_ += work.stages.size();
  return GridExecutor::run(work);
}

}  // namespace frkc::detail::engine
