#include "cli/launcher.hpp"

#include <fmt/format.h>

#include <array>
#include <cstdlib>
#include <stdexcept>

namespace frkc::detail::cli {
namespace {

/// The names of a launcher's variables.
struct Launcher {
  const char* sign;
  const char* rank;
  const char* size;
};

/// mpirun comes first, as it may itself have been started by one of the others.
constexpr std::array<Launcher, 3> launchers{{
    {"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    {"PMI_RANK", "PMI_RANK", "PMI_SIZE"},
    {"PMIX_RANK", "PMIX_RANK", "SLURM_STEP_NUM_TASKS"},
}};

const Launcher* find_launcher() {
  if (std::getenv("FRKC_NO_MPI") != nullptr) return nullptr;
  for (const Launcher& launcher : launchers) {
    if (std::getenv(launcher.sign) != nullptr) return &launcher;
  }
  return nullptr;
}

/// Such as "PMI_SIZE=2", if the variable is a number above `most`.
std::string setting_above(const char* name, long most) {
  const char* text = std::getenv(name);
  const long number = text == nullptr ? 0 : std::strtol(text, nullptr, 10);
  return number > most ? fmt::format("{}={}", name, number) : "";
}

}  // namespace

bool is_launched() { return find_launcher() != nullptr; }

void require_launched_ranks(const Communicator& world) {
  const Launcher* launcher = find_launcher();
  if (launcher == nullptr || world.size() > 1) return;
  std::string evidence = setting_above(launcher->size, 1);
  if (evidence.empty()) evidence = setting_above(launcher->rank, 0);
  const std::string library = world.library();
  // With no size given, only MPI could tell that the first copy is the only one.
  if (evidence.empty() && library.empty() && std::getenv(launcher->size) == nullptr) {
    evidence = fmt::format("{} is set", launcher->sign);
  }
  if (evidence.empty()) return;
  const std::string mismatch =
      library.empty()
          ? "it was built without MPI; build it with -DFRKC_MPI=ON"
          : fmt::format("its MPI, {}, finds no other rank; use the launcher of that MPI", library);
  throw std::invalid_argument(fmt::format(
      "an MPI launcher started this frkc as one of several ({}), but {}, or set FRKC_NO_MPI=1 to "
      "run each copy by itself",
      evidence, mismatch));
}

}  // namespace frkc::detail::cli
