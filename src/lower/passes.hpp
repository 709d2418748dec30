// The passes from formulas to formulas.
#pragma once

#include <vector>

#include "ir/value.hpp"

namespace frkc::detail::lower {

using namespace ir;  // this folder rewrites formulas throughout

/// One for each component of the kernel's result.
using Formulas = std::vector<Value>;

/// Which terms of frkc::Stage a kernel has.
struct StageForm {
  bool complex = false;
  bool anchored = false;
};

/// The rates at a complex state and time: their real parts, and then their imaginary parts.
[[nodiscard]] Formulas continue_to_complex(const Formulas& rates);

/// The next values of the recurrence of frkc::Stage.
[[nodiscard]] Formulas add_stage_update(const Formulas& rates, const StageForm& form);

/// Moves constant factors outwards, where they merge. That changes roundings, so it is done to
/// terms of the state alone: a comparison of coordinates or of the time comes out as the model
/// wrote it.
[[nodiscard]] Formulas hoist_constant_factors(const Formulas& formulas);

}  // namespace frkc::detail::lower
