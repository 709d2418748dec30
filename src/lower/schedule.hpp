#pragma once

#include <vector>

#include "lower/assembler.hpp"
#include "lower/uniforms.hpp"

namespace frkc::detail::engine {

/// Formulas as a sequence of passes. The kernel lacks its code, its fixed arrays and its uniforms.
struct Schedule {
  sweep::RowKernel kernel;
  std::vector<PassCode> code;
  std::vector<Id> fixed;
  std::vector<Index> fixed_reach;  ///< how far from a computed cell each is read
};

/// Output i goes to component i of `next`.
[[nodiscard]] Schedule schedule(const Graph& graph, const std::vector<Id>& outputs,
                                Uniforms& uniforms);

}  // namespace frkc::detail::engine
