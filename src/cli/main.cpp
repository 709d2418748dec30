// The program's entry point.
#include "cli/program.hpp"
#include "parallel/mpi/mpi_communicator.hpp"

int main(int argc, char** argv) {
  frkc::detail::cli::JoinRanks join_ranks;
#if FRKC_HAS_MPI
  join_ranks = frkc::detail::join_mpi_world;
#endif
  return frkc::detail::cli::run_program({argv + 1, argv + argc}, join_ranks);
}
