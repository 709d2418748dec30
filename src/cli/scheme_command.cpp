// `frkc scheme`, which prints or plots a factorized scheme.
#include <fmt/format.h>

#include <cerrno>
#include <filesystem>
#include <frkc/scheme.hpp>
#include <fstream>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <system_error>

#include "cli/commands.hpp"
#include "cli/scheme_plot.hpp"

namespace frkc::detail::cli {
namespace {

void print_scheme_json(const Scheme& scheme) {
  std::vector<std::array<double, 2>> stages;
  for (const std::complex<double> a : scheme.stages()) stages.push_back({a.real(), a.imag()});
  const nlohmann::ordered_json json{
      {"order", scheme.order()},
      {"segments", scheme.segments()},
      {"gamma", scheme.gamma()},
      {"damping", scheme.damping()},
      {"beta", scheme.beta()},
      {"stable", scheme.stable()},
      {"amplification", scheme.amplification()},
      {"pattern", std::vector(scheme.pattern_text().begin(), scheme.pattern_text().end())},
      {"stages", stages}};
  fmt::print("{}\n", json.dump(2));
}

void print_scheme_table(const Scheme& scheme) {
  const std::size_t stages = scheme.stages().size();
  const double amplification = scheme.amplification();
  fmt::print("order N          {}\n", scheme.order());
  fmt::print("segments M       {}\n", scheme.segments());
  fmt::print("stages L         {}\n", stages);
  fmt::print("gamma            {}\n", scheme.gamma());
  fmt::print("damping          {}\n", scheme.damping());
  fmt::print("beta             {:.10g} ({}stable on [-beta, 0])\n", scheme.beta(),
             scheme.stable() ? "" : "NOT ");
  fmt::print("amplification Q  {:.4g} ({:.2g} L^2)\n", amplification,
             amplification / double(stages * stages));
  fmt::print("\nPattern of B(z) = d_0 + 2 sum d_k T_kM(z):\n");
  for (int k = 0; k <= scheme.order(); ++k) {
    const std::string& entry = scheme.pattern_text()[k];
    fmt::print("  d_{:<3}{}{}\n", k, entry.starts_with('-') ? "" : " ", entry);
  }
  fmt::print("\nStages y += a h f(y), to be run in this order:\n");
  fmt::print("{:>7}{:>25}{:>25}\n", "stage", "Re a", "Im a");
  for (std::size_t l = 0; l < stages; ++l) {
    const std::complex<double> a = scheme.stages()[l];
    fmt::print("{:>7}{:>25.16e}{:>25.16e}\n", l + 1, a.real(), a.imag());
  }
}

void save_picture(const std::string& path, const std::string& picture) {
  std::ofstream file(path, std::ios::binary);
  file << picture;
  file.close();
  if (!file) throw std::system_error(errno, std::generic_category(), "cannot write " + path);
}

}  // namespace

void scheme_command(const SchemeArguments& arguments) {
  const std::string extension = std::filesystem::path(arguments.plot).extension();
  if (!extension.empty() && extension != ".svg" && extension != ".SVG") {
    throw std::invalid_argument("--plot draws SVG, so the file's name must end in .svg");
  }
  const Scheme scheme(arguments.order, arguments.segments, arguments.options);
  if (!scheme.stable()) {
    fmt::print(stderr,
               "frkc: warning: gamma = {} is unstable; leave it out for the largest that is not\n",
               scheme.gamma());
  }
  if (!arguments.plot.empty()) save_picture(arguments.plot, scheme_picture(scheme));
  arguments.json ? print_scheme_json(scheme) : print_scheme_table(scheme);
}

}  // namespace frkc::detail::cli
