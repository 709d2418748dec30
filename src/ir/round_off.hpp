// How much round-off a formula has.
#pragma once

#include "ir/value.hpp"

namespace frkc::detail::ir {

/// The sum of the magnitudes of all that a formula adds up, to which its round-off is proportional.
[[nodiscard]] Value terms_of(Value formula);

}  // namespace frkc::detail::ir
