// The file from which a run goes on. docs/outputs.md gives its format.
#pragma once

#include "run/problem.hpp"
#include "run/record.hpp"
#include "run/result_writer.hpp"
#include "run/solver.hpp"

namespace frkc::detail::run {

/// Collective, between steps.
void save_checkpoint(ResultWriter& writer, Solver& solver, const Record& record);

/// Collective. Puts the solver and the record back as they were saved; false if there is no
/// checkpoint. Throws ModelError if it is damaged, or is that of another model.
[[nodiscard]] bool restore_checkpoint(ResultWriter& writer, const Problem& problem, Solver& solver,
                                      Record& record);

}  // namespace frkc::detail::run
