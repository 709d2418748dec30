// Newton's method as a formula, for a wall whose condition is an equation for its face's value.
#pragma once

#include <vector>

#include "ir/graph.hpp"

namespace frkc::detail::engine {

/// The unknowns of a system, for writing its residuals.
[[nodiscard]] Value unknown(Graph& graph, int number);

/// The root of the residuals, by Newton's method from `start`, in the cells where `wanted` holds.
/// It is NaN where the iteration fails.
[[nodiscard]] std::vector<Value> solve(const std::vector<Value>& residuals,
                                       const std::vector<Value>& start, Value wanted);

/// The same for one real unknown, kept in a bracket. Of several roots it seeks the first on the
/// side where `own`, the residual's monotonic part, points.
[[nodiscard]] Value solve_in_bracket(Value residual, Value own, Value start, Value wanted);

}  // namespace frkc::detail::engine
