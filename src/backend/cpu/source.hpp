// Programs as C++ source.
#pragma once

#include <string>
#include <vector>

#include "backend/backend.hpp"

namespace frkc::detail::backend {

/// C++ that defines `frkc_phase_0`, `frkc_phase_1` and so on, on vectors of `lanes` doubles. It
/// includes and links nothing. It is made from the programs alone, which hold no text.
[[nodiscard]] std::string generate_source(const std::vector<PhaseCode>& phases, int lanes);

}  // namespace frkc::detail::backend
