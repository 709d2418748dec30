// The command line's grammar, and the exit status of each kind of failure.
#include "cli/program.hpp"

#include <CLI/CLI.hpp>
#include <cstdio>
#include <iostream>

#include "cli/commands.hpp"

namespace frkc::detail::cli {
namespace {

std::string version_text(bool has_mpi) {
  return std::string("frkc " FRKC_VERSION "\nMPI: ") + (has_mpi ? "yes" : "no") +
         "\nNetCDF: " + (FRKC_HAS_NETCDF ? "yes" : "no");
}

void add_example(CLI::App& app) {
  const auto name = std::make_shared<std::string>();
  CLI::App* command = app.add_subcommand("example", "List the built-in examples, or print one");
  command->add_option("name", *name, "The example to print");
  command->callback([name] { example_command(*name); });
}

}  // namespace

int run_program(const std::vector<std::string>& arguments, const JoinRanks& join_ranks) {
  CLI::App app("Integrates diffusion and reaction-diffusion models.", "frkc");
  app.set_version_flag("--version", version_text(bool(join_ranks)));
  app.require_subcommand(1);
  add_example(app);
  try {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? exit_done : exit_wrong_input;
  } catch (const std::invalid_argument& error) {
    std::cerr << "frkc: " << error.what() << '\n';
    return exit_wrong_input;
  } catch (const std::exception& error) {
    std::cerr << "frkc: " << error.what() << '\n';
    return exit_failed;
  }
  return std::fflush(stdout) == 0 ? exit_done : exit_failed;
}

}  // namespace frkc::detail::cli
