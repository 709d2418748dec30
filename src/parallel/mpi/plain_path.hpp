// A path that MPI-IO can take. ROMIO reads all before a colon as the name of a file system, and
// Open MPI's ompio overflows a buffer of 256 bytes with a path and a suffix. Such a path goes
// through a descriptor of its folder, so that the library can still make its files beside it.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <string>

namespace frkc::detail {

class PlainPath {
 public:
  explicit PlainPath(const std::filesystem::path& path) : text_(path) {
    constexpr std::size_t longest = 160;
    if (text_.size() <= longest && text_.find(':') == std::string::npos) return;
    folder_ = ::open((path.parent_path() / ".").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    text_ = std::filesystem::path("/proc/self/fd") / std::to_string(folder_) / path.filename();
    if (::access(text_.c_str(), F_OK) != 0) text_.clear();
  }
  PlainPath(const PlainPath&) = delete;
  PlainPath& operator=(const PlainPath&) = delete;
  ~PlainPath() {
    if (folder_ >= 0) ::close(folder_);
  }

  /// Empty if this system has no such path.
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  std::string text_;
  int folder_ = -1;
};

}  // namespace frkc::detail
