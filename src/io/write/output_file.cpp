#include "io/write/output_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <frkc/model.hpp>
#include <system_error>
#include <utility>

namespace frkc::detail::io {
namespace {

int open_flags(OutputFile::Mode mode) {
  switch (mode) {
    case OutputFile::Mode::read: return O_RDONLY;
    case OutputFile::Mode::update: return O_RDWR | O_NOFOLLOW;
    case OutputFile::Mode::update_or_create: return O_RDWR | O_CREAT | O_NOFOLLOW;
    default: return O_RDWR | O_CREAT | O_EXCL;
  }
}

}  // namespace

OutputFile::OutputFile(std::string path, Mode mode, std::string shown_as)
    : path_(std::move(path)),
      shown_as_(shown_as.empty() ? path_ : std::move(shown_as)),
      reading_(mode == Mode::read),
      descriptor_(::open(path_.c_str(), open_flags(mode) | O_CLOEXEC, 0666)) {
  check(descriptor_ >= 0);
}

OutputFile::OutputFile(OutputFile&& other) noexcept
    : path_(std::move(other.path_)),
      shown_as_(std::move(other.shown_as_)),
      reading_(other.reading_),
      descriptor_(std::exchange(other.descriptor_, -1)) {}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void OutputFile::fail(std::string_view cause) const {
  throw OutputError((reading_ ? "cannot read " : "cannot write ") + shown_as_ + ": " +
                    std::string(cause));
}

void OutputFile::check(bool succeeded) const {
  if (!succeeded) fail(std::generic_category().message(errno));
}

std::int64_t OutputFile::size() const {
  struct stat status {};
  check(::fstat(descriptor_, &status) == 0);
  return status.st_size;
}

void OutputFile::read(std::int64_t offset, std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = ::pread(descriptor_, bytes.data(), bytes.size(), offset);
    if (count < 0 && errno == EINTR) continue;
    check(count >= 0);
    if (count == 0) fail("it ends too soon");
    bytes = bytes.subspan(count);
    offset += count;
  }
}

std::string OutputFile::read(std::int64_t offset, std::size_t count) const {
  std::string text(count, '\0');
  read(offset, std::as_writable_bytes(std::span(text)));
  return text;
}

void OutputFile::write(std::int64_t offset, std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (count < 0 && errno == EINTR) continue;
    check(count >= 0);
    bytes = bytes.subspan(count);
    offset += count;
  }
}

void OutputFile::write(std::int64_t offset, std::string_view text) {
  write(offset, std::as_bytes(std::span(text)));
}

void OutputFile::grow(std::int64_t end) {
  const std::int64_t now = size();
  if (end <= now) return;
#ifdef __linux__
  // Not posix_fallocate, which writes every block where the file system lacks this call.
  int result = 0;
  do {
    result = ::fallocate(descriptor_, 0, now, end - now);
  } while (result != 0 && errno == EINTR);
  check(result == 0 || errno == EOPNOTSUPP || errno == ENOSYS);
#endif
  truncate(end);
}

void OutputFile::truncate(std::int64_t end) { check(::ftruncate(descriptor_, end) == 0); }

void OutputFile::sync() { check(::fsync(descriptor_) == 0 || errno == EINVAL); }

bool OutputFile::try_lock() {
  return ::flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

void sync_folder(const std::string& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

}  // namespace frkc::detail::io
