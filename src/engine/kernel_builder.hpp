// Makes formulas ready for a sweep: it lowers them, tiles the kernel, computes its fixed arrays and
// has a back end bind it. Every call is collective.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "backend/backend.hpp"
#include "engine/discrete_model.hpp"
#include "engine/fixed_arrays.hpp"
#include "lower/lower.hpp"
#include "sweep/tiled_kernel.hpp"

namespace frkc::detail::engine {

/// A tiled kernel, and what its pointers point to.
struct BuiltKernel {
  lower::Kernel lowered;
  sweep::TiledKernel tiled;
  std::shared_ptr<void> interpreted;
  std::shared_ptr<void> compiled;
  double interpreted_work = 0;  ///< in instructions on a rank's cells

  // Set these before a sweep.
  std::optional<double> switch_time;     ///< where switches take their branch, if not at each stage
  std::vector<double> extra_parameters;  ///< those after a stage's
};

[[nodiscard]] lower::Processor this_processor();

class KernelBuilder {
 public:
  /// Why it falls back on the interpreter, if it does, is added to `warnings`.
  KernelBuilder(DiscreteModel& discrete, std::vector<std::string>& warnings);

  /// A kernel for runs of stages, on the chosen back end. A long one may start interpreted, and one
  /// that runs seldom does.
  [[nodiscard]] std::unique_ptr<BuiltKernel> stage(const std::vector<Value>& rates,
                                                   const lower::StageForm& form,
                                                   bool seldom = false);
  /// An interpreted kernel for GridExecutor::scan, which reads that many states.
  [[nodiscard]] std::unique_ptr<BuiltKernel> scan(const std::vector<Value>& outputs,
                                                  std::size_t states = 1);
  /// Call it before a kernel runs over the grid that many times. An interpreted one is compiled
  /// once it has cost about as much as that will, or loaded much sooner if it is in the cache. Both
  /// back ends give the same bits, so this changes no result.
  void compile_if_costly(BuiltKernel& built, std::size_t runs);
  /// Not collective. The values of a formula that varies in space alone.
  [[nodiscard]] std::shared_ptr<const kernel::FixedArray> fixed_array(Value formula,
                                                                      const Box& box) {
    return fixed_arrays_.get(formula.id, box);
  }

  /// 0 outside the mask; null if there is none.
  [[nodiscard]] const kernel::FixedArray* inside() const { return inside_.get(); }
  /// Spent so far on lowering, loading and compiling.
  [[nodiscard]] double seconds() const { return seconds_; }
  [[nodiscard]] bool compiles() const { return compiler_ != nullptr; }
  void cancel_when(std::function<bool()> cancelled) { cancelled_ = std::move(cancelled); }
  void report_to(std::function<void(const std::string&)> inform) { inform_ = std::move(inform); }

 private:
  std::unique_ptr<BuiltKernel> build(const std::vector<Value>& outputs,
                                     const std::optional<lower::StageForm>& form,
                                     std::size_t states);
  void compile(BuiltKernel& built);
  /// All ranks give up the compiler if the task fails on one.
  void try_compiler(const std::function<void()>& task);
  void report_wait();
  /// Whether any rank is still compiling. Throws CompilationCancelled.
  bool any_compiling(bool this_rank);
  [[nodiscard]] std::shared_ptr<const kernel::FixedArray> mask_around(const Box& box);

  DiscreteModel& discrete_;
  const sweep::Domain& domain_;
  std::vector<std::string>& warnings_;
  FixedArrays fixed_arrays_;
  std::shared_ptr<const kernel::FixedArray> inside_;
  std::unique_ptr<backend::Backend> cpu_;  ///< it outlives the kernels that it has bound
  backend::Backend* compiler_ = nullptr;   ///< the same, until it is given up
  std::function<bool()> cancelled_;
  std::function<void(const std::string&)> inform_;
  std::chrono::steady_clock::time_point compile_start_;
  double next_report_seconds_ = 0;
  double seconds_ = 0;
};

}  // namespace frkc::detail::engine
