// Compiled kernels, kept on disk between runs.
#pragma once

#include <memory>
#include <string>

#include "backend/cpu/compiler.hpp"

namespace frkc::detail::backend {

/// A handle for dlsym. The library is unloaded with its last copy.
using Library = std::shared_ptr<void>;

/// Loads the library that the compiler makes of the source, from the user's cache if it is there.
/// The cache is $FRKC_CACHE_DIR, or else frkc in $XDG_CACHE_HOME or ~/.cache. One that others could
/// write to, or that cannot be written, is not used. Throws CompileError.
[[nodiscard]] Library load_library(const Compiler& compiler, const std::string& source);

/// Whether load_library() would probably need no compiler.
[[nodiscard]] bool is_cached(const Compiler& compiler, const std::string& source);

}  // namespace frkc::detail::backend
