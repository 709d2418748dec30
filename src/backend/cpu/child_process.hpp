// Another program, run with no shell.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace frkc::detail::backend {

/// A program that runs with no shell. If it outlasts this object, it is killed with all that it
/// started.
class ChildProcess {
 public:
  /// Its output goes to `log`, and its temporary files beside that. Throws std::system_error.
  ChildProcess(std::vector<std::string> command, const std::filesystem::path& log);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  /// Whether it succeeded, or nothing while it runs. It does not wait.
  [[nodiscard]] std::optional<bool> outcome();

 private:
  pid_t id_ = 0;
  std::optional<bool> outcome_;
};

}  // namespace frkc::detail::backend
