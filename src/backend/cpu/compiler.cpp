#include "backend/cpu/compiler.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>
#include <thread>

#include "backend/cpu/child_process.hpp"

namespace frkc::detail::backend {
namespace {

bool is_program(const std::filesystem::path& path) {
  std::error_code error;
  return std::filesystem::is_regular_file(path, error) && access(path.c_str(), X_OK) == 0;
}

/// Relative entries of the PATH are skipped: a model's folder must not supply the compiler.
std::string find_program(const std::string& name) {
  if (name.find('/') != std::string::npos) return is_program(name) ? name : "";
  const char* path = std::getenv("PATH");
  std::istringstream folders(path ? path : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    const std::filesystem::path candidate = std::filesystem::path(folder) / name;
    if (candidate.is_absolute() && is_program(candidate)) return candidate;
  }
  return "";
}

std::string find_compiler() {
  if (const char* chosen = std::getenv("FRKC_CXX"); chosen && *chosen) {
    std::string program = find_program(chosen);
    if (program.empty()) throw CompileError(fmt::format("FRKC_CXX names no program: {}", chosen));
    return program;
  }
  for (const char* name : {"c++", "g++", "clang++"}) {
    if (std::string program = find_program(name); !program.empty()) return program;
  }
  throw CompileError("no C++ compiler is on the PATH");
}

bool run_program(const std::vector<std::string>& command, const std::filesystem::path& log,
                 const Compiler::Meanwhile& meanwhile) {
  std::optional<ChildProcess> program;
  try {
    program.emplace(command, log);
  } catch (const std::system_error& error) {
    throw CompileError(error.what());
  }
  for (;;) {
    const std::optional<bool> succeeded = program->outcome();
    meanwhile();  // also at the end, which the same Ctrl-C may have caused
    if (succeeded) return *succeeded;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

std::string first_complaint(const std::filesystem::path& log) {
  std::ifstream lines(log);
  std::string first;
  for (std::string line; std::getline(lines, line);) {
    if (line.find("error") != std::string::npos) return line;
    if (first.empty()) first = line;
  }
  return first.empty() ? "it gave no reason" : first;
}

}  // namespace

Compiler::Compiler(int lanes, Meanwhile meanwhile)
    : command_{find_compiler(), "-std=c++17", "-O2", "-ffp-contract=off", "-fno-math-errno",
               // These two keep the order of the instructions. Clang only warns of them.
               "-fno-tree-ter", "-fno-schedule-insns2", "-fno-strict-aliasing",
               "-fno-stack-protector", "-fPIC", "-shared", "-nostdlib"},
      meanwhile_(std::move(meanwhile)) {
  if (lanes >= 4) command_.insert(command_.end(), {"-mavx2", "-mfma"});
  if (lanes == 8) command_.emplace_back("-mavx512f");
}

std::string Compiler::identity() const {
  // The file's size and date stand for its version: asking it would slow every start.
  std::error_code error;
  const std::filesystem::path program = std::filesystem::canonical(command_[0], error);
  std::string text =
      fmt::format("{} {} {}", program.string(), std::filesystem::file_size(program, error),
                  std::filesystem::last_write_time(program, error).time_since_epoch().count());
  for (const std::string& argument : command_) text += ' ' + argument;
  return text;
}

std::filesystem::path Compiler::build(const std::string& source,
                                      const std::filesystem::path& folder) const {
  const std::filesystem::path input = folder / "kernel.cpp";
  std::filesystem::path output = folder / "kernel.so";
  if (!(std::ofstream(input) << source << std::flush)) {
    throw CompileError(fmt::format("cannot write {}: {}", input.string(), std::strerror(errno)));
  }
  std::vector<std::string> command = command_;
  command.insert(command.end(), {input.string(), "-o", output.string()});
  if (!run_program(command, folder / "log", meanwhile_)) {
    throw CompileError(fmt::format("{} failed: {}", command_[0], first_complaint(folder / "log")));
  }
  return output;
}

}  // namespace frkc::detail::backend
