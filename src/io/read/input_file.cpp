#include "io/read/input_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <system_error>

#include "io/read/array_reader.hpp"
#include "support/encoding.hpp"

namespace frkc::detail::io {

InputFile::InputFile(const std::string& path) : name_(printable(path, std::string::npos)) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (!error && !std::filesystem::is_regular_file(status)) fail("this is not a regular file");
  if (!error) size_ = std::filesystem::file_size(path, error);
  if (error) fail("cannot read the file: " + error.message());
  stream_.rdbuf()->pubsetbuf(nullptr, 0);
  stream_.open(path, std::ios::binary);
  if (!stream_) fail("cannot read the file: " + std::generic_category().message(errno));
}

std::string_view InputFile::read(std::uint64_t offset, std::size_t count) {
  if (offset >= size_) return {};
  buffer_.resize(std::min<std::uint64_t>(count, size_ - offset));
  stream_.seekg(static_cast<std::streamoff>(offset));
  if (!stream_.read(buffer_.data(), std::ssize(buffer_))) {
    fail("cannot read the file to its end; it may have changed meanwhile");
  }
  return buffer_;
}

void InputFile::fail(std::string_view cause) const {
  throw ReadError(fmt::format("{}: {}", name_, cause));
}

void InputFile::fail(std::int64_t line, std::string_view cause) const {
  throw ReadError(fmt::format("{}:{}: {}", name_, line, cause));
}

}  // namespace frkc::detail::io
