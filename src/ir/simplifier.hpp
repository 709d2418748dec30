// The local rules by which formulas are built. The builders of a formula rely on them to see that a
// term is zero or constant, and what it costs. Rules that need no such haste are passes in `lower`.
#pragma once

#include <vector>

#include "ir/graph.hpp"

namespace frkc::detail::ir {

/// A node for the function of these operands, with constants folded, neutral operands dropped, and
/// small powers and constant divisors turned into products. No rule looks at which nodes exist
/// already, so a formula's bits do not depend on what was built before it.
[[nodiscard]] Id simplified(Graph& graph, Function function, std::vector<Id> operands);

}  // namespace frkc::detail::ir
