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

void add_scheme(CLI::App& app) {
  const auto given = std::make_shared<SchemeArguments>();
  CLI::App* command = app.add_subcommand("scheme", "Print or plot a factorized scheme");
  command->add_option("--order", given->order, "The order N")->required();
  command->add_option("--segments", given->segments, "M, for N * M stages")->required();
  command->add_option_function<double>(
      "--gamma", [given](double gamma) { given->options.gamma = gamma; },
      "Sets the interval's length (default: the largest that is stable)");
  command->add_option("--damping", given->options.damping, "The paper's nu_0 (default: 0.05)");
  command->add_flag("--json", given->json, "Print JSON, not a table");
  command->add_option("--plot", given->plot, "Draw |R|, the stability region and Q(x)")
      ->type_name("FILE.svg");
  command->callback([given] { scheme_command(*given); });
}

}  // namespace

int run_program(const std::vector<std::string>& arguments, const JoinRanks& join_ranks) {
  CLI::App app("Integrates diffusion and reaction-diffusion models.", "frkc");
  app.set_version_flag("--version", version_text(bool(join_ranks)));
  app.require_subcommand(1);
  add_example(app);
  add_scheme(app);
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
