#include "support/control_groups.hpp"

#include <sys/stat.h>

#include <fstream>
#include <string>

namespace frkc::detail {
namespace {

namespace fs = std::filesystem;

/// A file's first number, or its second. 0 for "max", and if there is no file.
double number_in(const fs::path& path, bool second = false) {
  std::ifstream file(path);
  double number = 0;
  file >> number;
  if (second) file >> number;
  return number;
}

double ratio(double quota, double period) { return period > 0 ? quota / period : 0; }

/// read(folder, version_2) gives a group's limit, which is positive if there is one.
std::vector<GroupLimit> limits_of(const fs::path& root, const std::string& controller,
                                  double (*read)(const fs::path&, bool)) {
  std::vector<GroupLimit> limits;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);) {
    const bool version_2 = controllers.empty();
    if (!version_2 && (',' + controllers + ',').find(',' + controller + ',') == std::string::npos)
      continue;
    const fs::path mount = root / "sys/fs/cgroup" / (version_2 ? "" : controller);
    for (fs::path group = fs::path(path).relative_path();; group = group.parent_path()) {
      const fs::path folder = mount / group;
      const double amount = read(folder, version_2);
      // Containers give one group different paths, but its inode stays the same.
      if (struct stat status{}; amount > 0 && stat(folder.c_str(), &status) == 0) {
        limits.push_back({static_cast<std::int64_t>(status.st_ino), amount});
      }
      if (group.empty()) break;
    }
  }
  return limits;
}

}  // namespace

std::vector<GroupLimit> memory_limits(const fs::path& root) {
  return limits_of(root, "memory", [](const fs::path& group, bool version_2) {
    return number_in(group / (version_2 ? "memory.max" : "memory.limit_in_bytes"));
  });
}

std::vector<GroupLimit> cpu_quotas(const fs::path& root) {
  return limits_of(root, "cpu", [](const fs::path& group, bool version_2) {
    if (version_2) return ratio(number_in(group / "cpu.max"), number_in(group / "cpu.max", true));
    return ratio(number_in(group / "cpu.cfs_quota_us"), number_in(group / "cpu.cfs_period_us"));
  });
}

}  // namespace frkc::detail
