#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "engine/measurer.hpp"
#include "engine/table_watch.hpp"
#include "engine/workshop.hpp"
#include "sweep/grid_executor.hpp"

namespace frkc::detail::engine {

/// The grid executor whose kernels come from a model.
class ModelExecutor : public sweep::GridExecutor {
 public:
  explicit ModelExecutor(Workshop& workshop);

  [[nodiscard]] Capabilities capabilities() const override {
    return workshop_.options.capabilities;
  }
  void begin_step(double from, double to) override;
  Outcome<double> run(const Work<double>& work) override;
  [[nodiscard]] const sweep::TiledKernel& plan(const sweep::Form& form) override;

  [[nodiscard]] std::vector<Value> rates(const sweep::Form& form);
  /// Looks for overruns of tables in the rates.
  void watch_tables(const Moment& moment, bool scan = true);

  Measurer measurer;
  TableWatch table_watch;

 private:
  Workshop& workshop_;
  std::map<sweep::Form, std::unique_ptr<BuiltKernel>> kernels_;
  std::optional<double> step_start_;  ///< until the step's first Work
  std::size_t stages_unwatched_ = 0;
};

}  // namespace frkc::detail::engine
