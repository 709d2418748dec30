// Each command is in a file of its own, and program.cpp fills in its arguments. A command reports
// wrong input by throwing std::invalid_argument, and any other failure by another exception.
#pragma once

#include <string>

namespace frkc::detail::cli {

enum ExitStatus { exit_done = 0, exit_failed = 1, exit_wrong_input = 2, exit_interrupted = 130 };

/// Lists the examples if `name` is empty.
void example_command(const std::string& name);

}  // namespace frkc::detail::cli
