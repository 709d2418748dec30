#include "run/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>

#include "run/collective.hpp"

namespace frkc::detail::run {
namespace {

constexpr double no_memory_limit = std::numeric_limits<double>::infinity();

/// The least limit on this process's control group or on one above it. Containers and batch
/// systems set these. See cgroups(7).
double control_group_limit() {
  double limit = no_memory_limit;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool version_2 = line.starts_with("0::/");
    if (!version_2 && line.find(":memory:/") == std::string::npos) continue;
    const std::filesystem::path mount = version_2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (std::filesystem::path group = line.substr(line.find('/') + 1);;
         group = group.parent_path()) {
      std::ifstream file(mount / group / (version_2 ? "memory.max" : "memory.limit_in_bytes"));
      if (double bytes = 0; file >> bytes) limit = std::min(limit, bytes);
      if (!group.has_relative_path()) break;
    }
  }
  return limit;
}

double memory_for_each_rank(int ranks_on_node) {
  const double machine =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  double limit = std::min(machine / ranks_on_node, control_group_limit());
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit set{}; getrlimit(resource, &set) == 0 && set.rlim_cur != RLIM_INFINITY) {
      limit = std::min(limit, static_cast<double>(set.rlim_cur));
    }
  }
  return limit;
}

}  // namespace

double memory_needed(const Problem& problem) {
  constexpr double copies_of_the_state = 9;
  const double arrays = copies_of_the_state * problem.field_count() +
                        static_cast<double>(problem.model.equations.data.size());
  return arrays * static_cast<double>(problem.layout.field_bytes());
}

double require_memory(const Problem& problem, double extra_bytes, Communicator& world) {
  const double needed = memory_needed(problem) / world.size() + extra_bytes;
  const double limit = memory_for_each_rank(world.ranks_on_node());
  on_each_rank(world, [&] {
    if (needed <= limit) return;
    problem.refuse(fmt::format(
        "a grid of {} cells needs about {} of memory{}, but the limit here is {}; use fewer cells, "
        "or {}",
        problem.layout.whole().cells(), bytes_text(needed), world.size() > 1 ? " on each rank" : "",
        bytes_text(limit),
        extra_bytes > needed / 2 ? "keep fewer frames" : "more machines with MPI"));
  });
  return limit - needed;
}

std::string bytes_text(double bytes) {
  for (const char* unit : {"bytes", "kB", "MB", "GB", "TB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} PB", bytes);
}

}  // namespace frkc::detail::run
