#include "backend/cpu/kernel_cache.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <optional>
#include <sstream>
#include <string_view>

#include "support/hash.hpp"

namespace frkc::detail::backend {
namespace {

namespace fs = std::filesystem;

std::string digest(std::string_view bytes) { return fmt::format("{:016x}", fnv1a(bytes)); }

std::string contents(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

/// An entry is the library, then its whole key, then a digest of both. The loader ignores the two.
bool is_entry_for(std::string_view bytes, const std::string& key) {
  constexpr std::size_t digits = 16;
  if (bytes.size() < key.size() + digits) return false;
  const std::string_view body = bytes.substr(0, bytes.size() - digits);
  return body.ends_with(key) && bytes.ends_with(digest(body));
}

std::optional<fs::path> private_cache() {
  const auto variable = [](const char* name) {
    const char* value = std::getenv(name);
    return fs::path(value ? value : "");
  };
  fs::path folder = variable("FRKC_CACHE_DIR");
  if (folder.empty() && variable("XDG_CACHE_HOME").is_absolute()) {
    folder = variable("XDG_CACHE_HOME") / "frkc";
  }
  if (folder.empty() && variable("HOME").is_absolute()) folder = variable("HOME") / ".cache/frkc";
  if (folder.empty()) return std::nullopt;
  std::error_code error;
  folder = fs::absolute(folder, error) / "kernels";
  fs::create_directories(folder.parent_path(), error);
  mkdir(folder.c_str(), 0700);
  struct stat status {};
  const bool ours = stat(folder.c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
                    status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
  return ours ? std::optional(folder) : std::nullopt;
}

class WorkFolder {
 public:
  explicit WorkFolder(const fs::path& parent) : name_((parent / "frkc-XXXXXX").string()) {
    if (!mkdtemp(name_.data())) throw CompileError("cannot make a folder in " + parent.string());
  }
  WorkFolder(const WorkFolder&) = delete;
  WorkFolder& operator=(const WorkFolder&) = delete;
  ~WorkFolder() {
    std::error_code error;
    fs::remove_all(name_, error);
  }
  [[nodiscard]] fs::path path() const { return name_; }

 private:
  std::string name_;
};

Library open_library(const fs::path& path) {
  void* handle = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (!handle) throw CompileError(fmt::format("cannot load the compiled kernel: {}", dlerror()));
  return {handle, dlclose};
}

/// Its key and its file.
std::pair<std::string, fs::path> entry_for(const Compiler& compiler, const std::string& source,
                                           const fs::path& cache) {
  const std::string key = compiler.identity() + '\n' + source;
  return {key, cache / (digest(key) + ".so")};
}

/// Runs and ranks that build the same entry at once each rename a whole file into place.
Library through_cache(const Compiler& compiler, const std::string& source, const fs::path& cache) {
  const auto [key, entry] = entry_for(compiler, source, cache);
  if (is_entry_for(contents(entry), key)) return open_library(entry);
  const WorkFolder work(cache);
  const fs::path built = compiler.build(source, work.path());
  const std::string trailer = key + digest(contents(built) + key);
  std::ofstream(built, std::ios::binary | std::ios::app) << trailer;
  std::error_code error;
  fs::rename(built, entry, error);
  return open_library(error ? built : entry);
}

}  // namespace

bool is_cached(const Compiler& compiler, const std::string& source) {
  const std::optional<fs::path> cache = private_cache();
  std::error_code error;
  return cache && fs::exists(entry_for(compiler, source, *cache).second, error);
}

Library load_library(const Compiler& compiler, const std::string& source) {
  if (const std::optional<fs::path> cache = private_cache()) {
    try {
      return through_cache(compiler, source, *cache);
    } catch (const CompileError&) {
      // The cache's disk may be full, read-only or barred from holding code. Try without it.
    }
  }
  std::error_code error;
  const fs::path temporary = fs::temp_directory_path(error);
  const WorkFolder work(error ? "/tmp" : fs::absolute(temporary));
  return open_library(compiler.build(source, work.path()));
}

}  // namespace frkc::detail::backend
