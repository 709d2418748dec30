// What each pass gives, as text.
#pragma once

#include <string>
#include <vector>

#include "lower/instructions.hpp"

namespace frkc::detail::lower {

[[nodiscard]] std::string text_of(const Formulas& formulas, const std::vector<std::string>& fields);
[[nodiscard]] std::string text_of(const Schedule& schedule, const std::vector<std::string>& fields);
/// The programs of a cell that meets no wall.
[[nodiscard]] std::string text_of(const Kernel& kernel, const std::vector<std::string>& fields);
/// What the kernel's uniforms and fixed arrays are, and what a cell away from walls costs.
[[nodiscard]] std::string summary_of(const Kernel& kernel, Graph& graph,
                                     const std::vector<std::string>& fields);

}  // namespace frkc::detail::lower
