// An open file of results. Every failure throws OutputError, with the file's name and the cause.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace frkc::detail::io {

class OutputFile {
 public:
  enum class Mode : std::uint8_t { read, update, update_or_create, create };

  /// `shown_as` is the name for messages, if that is not `path`.
  OutputFile(std::string path, Mode mode, std::string shown_as = {});
  OutputFile(OutputFile&& other) noexcept;
  OutputFile& operator=(OutputFile&&) = delete;
  ~OutputFile();

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::int64_t size() const;

  void read(std::int64_t offset, std::span<std::byte> bytes) const;
  [[nodiscard]] std::string read(std::int64_t offset, std::size_t count) const;
  void write(std::int64_t offset, std::span<const std::byte> bytes);
  void write(std::int64_t offset, std::string_view text);
  /// Claims the disk space up to `end`, so that a full disk shows here and not inside MPI-IO.
  void grow(std::int64_t end);
  void truncate(std::int64_t end);
  void sync();
  /// False if another open file holds the lock. True on a file system that has no locks.
  [[nodiscard]] bool try_lock();

  [[noreturn]] void fail(std::string_view cause) const;

 private:
  void check(bool succeeded) const;

  std::string path_;
  std::string shown_as_;
  bool reading_ = false;
  int descriptor_ = -1;
};

/// Makes the renames in a folder last through a power cut, where the file system can.
void sync_folder(const std::string& path);

}  // namespace frkc::detail::io
