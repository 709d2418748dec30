// The limits that containers and batch systems set, through either version of cgroups(7).
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

namespace frkc::detail {

struct GroupLimit {
  std::int64_t group = 0;  ///< the same for all processes on this machine that share the limit
  double amount = 0;
};

/// Those of this process's group and of the groups above it, in bytes and in CPUs. `root` is the
/// folder that holds proc and sys.
[[nodiscard]] std::vector<GroupLimit> memory_limits(const std::filesystem::path& root = "/");
[[nodiscard]] std::vector<GroupLimit> cpu_quotas(const std::filesystem::path& root = "/");

}  // namespace frkc::detail
