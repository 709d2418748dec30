// Single instructions as C++. The value at position 3 is `v3`, and as a condition `m3`; `p3` points
// to the cells of row 3, uniform 3 is `u3`, and carry 3 is `c3`. `row` is the call's Arguments, and
// `x` counts bytes along it.
#pragma once

#include <span>
#include <string>

#include "backend/backend.hpp"

namespace frkc::detail::backend {

[[nodiscard]] std::string statement(const Program& program, int position);
/// How many exponentials from this position on can be computed together, and their statements.
[[nodiscard]] int independent_exps(const Program& program, int first);
[[nodiscard]] std::string exp_statements(const Program& program, int first, int count);
/// Whether its statement defines a condition as well as a value.
[[nodiscard]] bool is_condition(const Instruction& instruction);

/// The declarations of the rows and the uniforms that some instructions use.
struct Addresses {
  std::string of_call;
  std::string of_vector;  ///< they follow `x`
};
[[nodiscard]] Addresses addresses(std::span<const Instruction> instructions,
                                  const kernel::Routine& routine);

}  // namespace frkc::detail::backend
