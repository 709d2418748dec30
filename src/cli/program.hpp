// The whole program as a function, which the Python package calls too.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "parallel/communicator.hpp"

namespace frkc::detail::cli {

/// Starts MPI, which ends with the communicator.
using JoinRanks = std::function<std::unique_ptr<Communicator>()>;

/// The frkc program. `arguments` lacks the program's name. It prints to the standard streams and
/// returns the exit status; signal handlers are put back before it does.
[[nodiscard]] int run_program(const std::vector<std::string>& arguments,
                              const JoinRanks& join_ranks = {});

}  // namespace frkc::detail::cli
