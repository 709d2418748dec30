#include "engine/coupled_executor.hpp"

#include <cmath>

#include "model/model.hpp"

namespace frkc::detail::engine {
namespace {

/// Sets a pointer for as long as it lives, as a cancelled compilation may end a Work.
template <class Target>
class Pointing {
 public:
  Pointing(const Target*& pointer, const Target* target) : pointer_(pointer) { pointer = target; }
  Pointing(const Pointing&) = delete;
  Pointing& operator=(const Pointing&) = delete;
  ~Pointing() { pointer_ = nullptr; }

 private:
  const Target*& pointer_;
};

}  // namespace

CoupledExecutor::CoupledExecutor(DiscreteModel& discrete, KernelBuilder& builder,
                                 std::vector<std::string>& warnings)
    : ModelExecutor(discrete, builder, warnings),
      error_atol_(discrete.evolving.size(), model::usual_atol),
      norm_atol_(error_atol_) {}

void CoupledExecutor::set_unknown_tolerances(std::span<const double> of_errors,
                                             std::span<const double> of_norms) {
  const int fields = discrete_.field_count();
  set_field_tolerances(of_errors.first(fields), of_norms.first(fields));
  error_atol_.assign(of_errors.begin() + fields, of_errors.end());
  norm_atol_.assign(of_norms.begin() + fields, of_norms.end());
}

std::vector<sweep::Peaks> CoupledExecutor::peaks_of_unknowns() const {
  std::vector<sweep::Peaks> all = peaks();
  all.insert(all.end(), scalar_peaks_.begin(), scalar_peaks_.end());
  return all;
}

void CoupledExecutor::before_stage(const Stage<double>& stage, std::span<const double> sums) {
  const Moment moment{.time = stage.time.real(),
                      .state = Combination<double>(last_stage),
                      .switch_time = step_middle_.value_or(stage.time.real()),
                      .summands = std::span(scalars.summands()).first(sums.size()),
                      .sums = sums};
  scalars.slots.advance(*work_, stage, scalars.rates_at(moment));
}

Outcome<double> CoupledExecutor::run(const Work<double>& work) {
  if (!scalars.change() || is_only_noted(work)) return ModelExecutor::run(work);
  watch_work(work);
  Outcome<double> outcome;
  if (!work.stages.empty()) scalars.slots.start(work.start);
  ScalarValues& values = discrete_.scalars;
  if (scalars.need_the_grid()) {
    const Pointing measured(work_, &work);
    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the Work has been watched already
    outcome = GridExecutor::run(work);
  } else {
    if (!work.stages.empty()) scalars.find_constants(work.start);
    values.by_stage.clear();
    for (const Stage<double>& stage : work.stages) {
      const Pointing measured(work_, &work);
      before_stage(stage, {});
      values.by_stage.insert(values.by_stage.end(), values.values.begin(),
                             values.values.begin() + std::ssize(values.courses));
    }
    const Pointing listed(values.first_stage, work.stages.data());
    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the Work has been watched already
    outcome = GridExecutor::run(work);
  }
  scalars.slots.assign(work.results);
  if (!work.error) return outcome;
  scalar_peaks_.clear();
  outcome.error = std::hypot(outcome.error,
                             scalars.slots.norm(*work.error, error_atol_, rtol(), &scalar_peaks_));
  return outcome;
}

Reply CoupledExecutor::evaluate(Part part, double time, const Combination<double>& state,
                                Slot target) {
  if (scalars.change()) {
    const std::span<const double> rates = scalars.rates_at(
        {.time = time, .state = state, .switch_time = step_middle_.value_or(time)});
    for (std::size_t i = 0; i < rates.size(); ++i) scalars.slots.at(target, i) = rates[i];
  }
  return ModelExecutor::evaluate(part, time, state, target);
}

std::optional<double> CoupledExecutor::evaluate_change(Part part, double time,
                                                       const Combination<double>& state, Slot base,
                                                       Slot scale, Slot target) {
  if (scalars.change()) return std::nullopt;
  return evaluate_and_measure(
      part, time, state, {target, Combination<double>(no_slot, base).add(1, last_stage)}, scale);
}

double CoupledExecutor::norm(const Norm<double>& norm) {
  const double of_fields = ModelExecutor::norm(norm);
  if (norm_atol_.empty()) return of_fields;
  return std::hypot(of_fields, scalars.slots.norm(norm, norm_atol_, rtol()));
}

void CoupledExecutor::swap(Slot first, Slot second) {
  ModelExecutor::swap(first, second);
  scalars.slots.swap(first, second);
}

void CoupledExecutor::fill_rough(Slot target, Slot scale) {
  ModelExecutor::fill_rough(target, scale);
  scalars.slots.fill_rough(target, scale, norm_atol_, rtol());
}

void CoupledExecutor::drop_non_finite(Slot slot) {
  ModelExecutor::drop_non_finite(slot);
  scalars.slots.drop_non_finite(slot);
}

}  // namespace frkc::detail::engine
