#include "backend/cpu/child_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <fstream>
#include <string_view>
#include <system_error>

extern char** environ;

namespace frkc::detail::backend {
namespace {

std::vector<char*> null_ended(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (std::string& text : texts) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environment_with_temporary(const std::filesystem::path& folder) {
  const std::string name = "TMPDIR=";
  std::vector<std::string> variables{name + folder.string()};
  for (char** variable = environ; variable && *variable; ++variable) {
    if (!std::string_view(*variable).starts_with(name)) variables.emplace_back(*variable);
  }
  return variables;
}

/// A process group would be simpler to kill, but would miss the signals that end or suspend ours.
void kill_with_descendants(pid_t process) {
  kill(process, SIGSTOP);  // so that it starts no more
  std::error_code error;
  for (std::filesystem::directory_iterator thread(fmt::format("/proc/{}/task", process), error),
       end;
       !error && thread != end; thread.increment(error)) {
    std::ifstream children(thread->path() / "children");
    for (pid_t child = 0; children >> child;) kill_with_descendants(child);
  }
  kill(process, SIGKILL);
}

}  // namespace

ChildProcess::ChildProcess(std::vector<std::string> command, const std::filesystem::path& log) {
  std::vector<std::string> environment = environment_with_temporary(log.parent_path());
  const std::vector<char*> arguments = null_ended(command);
  const std::vector<char*> variables = null_ended(environment);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  const int error =
      posix_spawn(&id_, command[0].c_str(), &actions, nullptr, arguments.data(), variables.data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    throw std::system_error(error, std::generic_category(), "cannot start " + command[0]);
}

ChildProcess::~ChildProcess() {
  if (outcome()) return;
  kill_with_descendants(id_);
  while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

std::optional<bool> ChildProcess::outcome() {
  // A host that ignores SIGCHLD gets no status, which then counts as a success.
  if (int status = 0; !outcome_ && waitpid(id_, &status, WNOHANG) != 0) {
    outcome_ = WIFEXITED(status) && WEXITSTATUS(status) == 0;
  }
  return outcome_;
}

}  // namespace frkc::detail::backend
