// Finding and running a C++ compiler.
#pragma once

#include <filesystem>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "backend/backend.hpp"

namespace frkc::detail::backend {

/// The machine's C++ compiler: $FRKC_CXX, or else c++, g++ or clang++ on the PATH.
class Compiler {
 public:
  /// Called often during a build. An exception from it kills the compiler, and reaches the caller.
  using Meanwhile = std::function<void()>;

  /// Throws CompileError if there is none.
  explicit Compiler(
      int lanes, Meanwhile meanwhile = [] {});

  /// Changes with the program, its version and its flags, which name the CPU's instruction set.
  [[nodiscard]] std::string identity() const;
  /// Builds a shared library in an empty folder, and returns its path. Throws CompileError.
  [[nodiscard]] std::filesystem::path build(const std::string& source,
                                            const std::filesystem::path& folder) const;

 private:
  std::vector<std::string> command_;
  Meanwhile meanwhile_;
};

}  // namespace frkc::detail::backend
