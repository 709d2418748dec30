// What an MPI launcher says in the environment: Open MPI's mpirun, or one that speaks PMIx or PMI,
// as srun and MPICH's mpiexec do.
#pragma once

#include "parallel/communicator.hpp"

namespace frkc::detail::cli {

/// False under FRKC_NO_MPI.
[[nodiscard]] bool is_launched();

/// Throws std::invalid_argument if the launcher started other copies, and `world` holds none of
/// them.
void require_launched_ranks(const Communicator& world);

}  // namespace frkc::detail::cli
