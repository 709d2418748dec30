// Single instructions as C++. The value at position 3 is `v3`, and as a condition `m3`; uniform 3
// is `u3`, and carry 3 is `c3`.
#pragma once

#include <string>

#include "backend/cpu/addresses.hpp"

namespace frkc::detail::backend {

[[nodiscard]] std::string statement(const Program& program, int position,
                                    const Addresses& addresses);
/// How many exponentials from this position on can be computed together, and their statements.
[[nodiscard]] int independent_exps(const Program& program, int first);
[[nodiscard]] std::string exp_statements(const Program& program, int first, int count);
/// Whether its statement defines a condition as well as a value.
[[nodiscard]] bool is_condition(const Instruction& instruction);

}  // namespace frkc::detail::backend
