// The executor of a model's fields together with its scalars.
#pragma once

#include <span>
#include <vector>

#include "engine/model_executor.hpp"
#include "integrate/change_executor.hpp"

namespace frkc::detail::engine {

/// Takes the scalars through each Work beside the fields. If they need nothing of the grid, all
/// their stages come first, and the fields keep their tiling in time.
class CoupledExecutor : public ModelExecutor, public integrate::ChangeExecutor<double> {
 public:
  CoupledExecutor(DiscreteModel& discrete, KernelBuilder& builder,
                  std::vector<std::string>& warnings);

  Outcome<double> run(const Work<double>& work) override;
  Reply evaluate(Part part, double time, const Combination<double>& state, Slot target) override;
  std::optional<double> evaluate_change(Part part, double time, const Combination<double>& state,
                                        Slot base, Slot scale, Slot target) override;
  double norm(const Norm<double>& norm) override;
  void swap(Slot first, Slot second) override;
  void fill_rough(Slot target, Slot scale) override;
  void drop_non_finite(Slot slot) override;

 protected:
  /// As those of the grid, with the scalars after the fields.
  void set_unknown_tolerances(std::span<const double> of_errors, std::span<const double> of_norms);
  [[nodiscard]] std::vector<sweep::Peaks> peaks_of_unknowns() const;

 private:
  [[nodiscard]] bool measures_stages() const override { return work_ != nullptr; }
  void before_stage(const Stage<double>& stage, std::span<const double> sums) override;

  const Work<double>* work_ = nullptr;  ///< while its stages are measured
  std::vector<double> error_atol_;
  std::vector<double> norm_atol_;
  std::vector<sweep::Peaks> scalar_peaks_;
};

}  // namespace frkc::detail::engine
