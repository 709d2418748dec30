// Lets each rank write its own block of a shared file.
#pragma once

#include <mpi.h>

#include <span>
#include <string>

#include "parallel/communicator.hpp"

namespace frkc::detail {

/// Communicator::write_blocks, by MPI-IO.
[[nodiscard]] std::string write_blocks_collectively(MPI_Comm ranks, const std::string& path,
                                                    const Index& cells, const Box& block,
                                                    std::span<const FileArray> arrays);

}  // namespace frkc::detail
