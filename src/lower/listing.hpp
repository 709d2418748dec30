// What each pass gives, as text.
#pragma once

#include <string>
#include <vector>

#include "lower/instructions.hpp"

namespace frkc::detail::lower {

[[nodiscard]] std::string text_of(const Formulas& formulas, const std::vector<std::string>& fields);
[[nodiscard]] std::string text_of(const Schedule& schedule, const std::vector<std::string>& fields);
/// The programs of a cell that meets no wall, and a count of their operations.
[[nodiscard]] std::string text_of(const Kernel& kernel, const std::vector<std::string>& fields);

}  // namespace frkc::detail::lower
