// Which fields take part in a total that the rates keep.
#pragma once

#include <vector>

#include "lower/passes.hpp"

namespace frkc::detail::lower {

/// Whether some weighted sum of the fields, this one among them, has no source away from walls.
/// It samples states that are level in space, where fluxes cancel, and errs towards yes.
[[nodiscard]] std::vector<bool> conserved_fields(const Formulas& rates);

}  // namespace frkc::detail::lower
