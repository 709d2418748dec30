// The pass that turns each phase into straight-line programs.
#pragma once

#include <memory>
#include <vector>

#include "lower/schedule.hpp"
#include "lower/uniforms.hpp"

namespace frkc::detail::lower {

/// All that a back end and a sweep need to know of some formulas.
struct Kernel {
  kernel::RowKernel layout;  ///< it lacks its functions, its fixed arrays and its uniforms
  std::vector<PhaseCode> code;
  std::shared_ptr<Uniforms> uniforms;
  std::vector<Id> fixed;           ///< the formula of each fixed array
  std::vector<Index> fixed_reach;  ///< how far from a computed cell each is read

  /// For a cell that may meet every wall.
  [[nodiscard]] std::size_t instructions() const;
};

[[nodiscard]] Kernel select_instructions(const Schedule& schedule,
                                         const std::vector<Table>& tables);

}  // namespace frkc::detail::lower
