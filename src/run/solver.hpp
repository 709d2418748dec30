#pragma once

#include <frkc/integrator.hpp>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kernels/engine.hpp"
#include "run/inputs.hpp"
#include "run/problem.hpp"

namespace frkc::detail::run {

/// A model's engine and integrator, put together. Every call is collective.
class Solver {
 public:
  /// Throws ModelError. `cancelled` must answer alike on all ranks.
  Solver(const Problem& problem, const RunOptions& options, Communicator& world,
         std::function<bool()> cancelled = {});

  /// One of these two comes before the first step. Fill the integrator's slots before resuming.
  void start();
  void resume(const std::string& method, const Memory<double>& memory);
  void build_kernels();

  /// Status::event means that `until` holds.
  Status step();
  /// Whether `until` holds before any step is taken.
  [[nodiscard]] bool until_holds_now();

  [[nodiscard]] std::span<double> field(Slot slot, int index) {
    return engine_->field(slot, index);
  }
  [[nodiscard]] std::vector<std::span<double>> fields(Slot slot);
  /// The time, then each probe.
  [[nodiscard]] std::vector<double> probes(double time, Slot slot);
  /// The cell Peclet number of each field that is carried along, at the current state.
  [[nodiscard]] std::vector<std::pair<std::string, double>> peclet_numbers();
  /// Those that have come up since the last call.
  [[nodiscard]] std::vector<std::string> take_warnings();

  [[nodiscard]] kernels::Engine& engine() { return *engine_; }
  [[nodiscard]] Integrator<double>& integrator() { return *integrator_; }
  /// All that a checkpoint must share with the model that resumes it.
  [[nodiscard]] const model::Description& description() const { return description_; }
  [[nodiscard]] RunStatistics statistics() const;

 private:
  void make_integrator(const std::string& method);
  [[nodiscard]] bool until_holds(double time, Slot state, kernels::LastStep last = {});

  const Problem& problem_;
  std::function<bool()> cancelled_;
  bool until_uses_rate_;
  model::Description description_;
  std::optional<Inputs> inputs_;
  std::optional<kernels::Engine> engine_;
  std::optional<Integrator<double>> integrator_;
  std::vector<std::string> warnings_;
  std::vector<model::Doubt> doubts_ = problem_.model.doubts;
  std::size_t integrator_warnings_taken_ = 0;
};

}  // namespace frkc::detail::run
