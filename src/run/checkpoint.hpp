// The file from which a run goes on. docs/outputs.md gives its format.
#pragma once

#include "run/problem.hpp"
#include "run/record.hpp"
#include "run/solver.hpp"
#include "run/store.hpp"

namespace frkc::detail::run {

/// Collective, between steps.
void save_checkpoint(Store& store, Solver& solver, const Record& record);

/// Collective. Puts the solver and the record back as they were saved; false if there is no
/// checkpoint. Throws ModelError if it is damaged, or is that of another model.
[[nodiscard]] bool restore_checkpoint(Store& store, const Problem& problem, Solver& solver,
                                      Record& record);

}  // namespace frkc::detail::run
