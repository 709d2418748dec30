// The steps of loading. Each fills its part of the draft's model, or throws Error.
#pragma once

#include "model/boundary.hpp"
#include "model/resolver.hpp"

namespace frkc::detail::model {

/// The geometry and the number of axes, on which the reserved names depend.
void read_grid_shape(Draft& draft, const Entry& grid);
void read_grid(Resolver& resolver, const Entry& grid);

void read_time(Resolver& resolver, const Entry& time);
void read_solver(Resolver& resolver, const Entry& solver);
/// After the solver.
[[nodiscard]] std::optional<double> read_field_atol(Resolver& resolver, const Entry& field);
void read_output(Resolver& resolver, const Entry& output);
void read_probes(Resolver& resolver, const Entry& probes);

/// Ties a field's rate to its walls: the sign of each upwind flux, and the divergence that `flux`
/// acts on.
void finish_rate(Draft& draft, Field& field, const StatedBoundary& walls);
/// Warns of what is valid and most likely not meant.
void review_rate(Draft& draft, int field, const StatedBoundary& walls);

/// Replaces the fields in each initial state by their own initial states.
void substitute_initial_states(Draft& draft);

}  // namespace frkc::detail::model
