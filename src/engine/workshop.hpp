#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "backend/cpu/kernel_cache.hpp"
#include "backend/cpu/source.hpp"
#include "discretise/discretisation.hpp"
#include "engine/engine.hpp"
#include "engine/fixed_arrays.hpp"
#include "lower/uniforms.hpp"
#include "sweep/sweep.hpp"

namespace frkc::detail::engine {

/// A plan, and what its pointers point to.
struct BuiltKernel {
  sweep::TiledKernel plan;
  std::vector<PassCode> code;
  Library library;
  double interpreted_work = 0;  ///< of a scan, in instructions on a rank's cells

  [[nodiscard]] std::size_t instructions() const;
};

/// Turns formulas of one model into plans for the sweeps.
class Workshop {
 public:
  /// Collective, like both builders.
  Workshop(const model::Equations& model_equations, EngineOptions engine_options);

  /// A kernel for runs of stages, on the chosen back end.
  [[nodiscard]] std::unique_ptr<BuiltKernel> build_stage(const std::vector<Value>& outputs);
  /// An interpreted kernel for GridExecutor::scan, which reads that many states.
  [[nodiscard]] std::unique_ptr<BuiltKernel> build_scan(const std::vector<Value>& outputs,
                                                        std::size_t states = 1);
  /// Call it before each use of a scan whose last bits do not matter. The scan is compiled once
  /// that would have paid, which is much sooner if it is in the cache.
  void compile_if_costly(BuiltKernel& scan);
  [[nodiscard]] std::vector<double> parameters_at(const Stage<double>& stage, double middle) const;

  [[nodiscard]] Value parameter(int which) { return {&graph, graph.leaf(Op::parameter, which)}; }
  [[nodiscard]] const sweep::FixedArray* inside() const { return inside_.get(); }
  [[nodiscard]] Backend backend() const {
    return compiler_ ? Backend::compiled : Backend::interpreted;
  }

  const model::Equations& equations;
  EngineOptions options;
  sweep::Domain domain;
  Graph graph;
  Discretisation discretisation;
  Discretisation analytic_discretisation;
  FixedArrays fixed_arrays;
  std::optional<double> step_middle;    ///< where the switches of stage kernels take their branch
  std::vector<double> scan_parameters;  ///< those after a stage's
  std::vector<std::string> warnings;
  std::function<bool()> cancelled;

 private:
  std::unique_ptr<BuiltKernel> build(const std::vector<Value>& outputs, bool stages,
                                     std::size_t states = 1);
  void compile(BuiltKernel& built);
  /// Collective. All ranks give up the compiler if the task fails on one.
  void try_compiler(const std::function<void()>& task);
  /// Collective. Whether any rank is still compiling. Throws CompilationCancelled.
  bool any_compiling(bool this_rank);
  [[nodiscard]] std::shared_ptr<const sweep::FixedArray> mask_around(const Box& box);

  std::shared_ptr<const sweep::FixedArray> inside_;
  std::optional<Compiler> compiler_;
  std::vector<const Table*> tables_;
  HostFunctions host_;
};

}  // namespace frkc::detail::engine
