// The Communicator for a run on several ranks, by MPI.
#pragma once

#include <memory>

#include "parallel/communicator.hpp"

namespace frkc::detail {

/// Starts MPI, and ends it with the communicator. A process may do so once.
[[nodiscard]] std::unique_ptr<Communicator> join_mpi_world();

}  // namespace frkc::detail
