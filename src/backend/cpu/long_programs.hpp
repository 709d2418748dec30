// A long program as many short functions. A compiler's time and memory grow with the square of a
// function's length, and so only in step with the length of such a program.
#pragma once

#include <string>

#include "backend/backend.hpp"

namespace frkc::detail::backend {

/// Defines `void NAME(const Arguments& row, I x)`, which runs the program on one vector.
[[nodiscard]] std::string function_in_parts(const Program& program, const kernel::Routine& routine,
                                            const std::string& name);

}  // namespace frkc::detail::backend
