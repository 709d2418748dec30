#include "cli/console.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cmath>
#include <cstdio>
#include <system_error>

namespace frkc::detail::cli {

std::string printable(std::string_view text) {
  std::string safe;
  for (const unsigned char byte : text) {
    if (byte >= 0x80 && byte < 0xa0 && safe.ends_with('\xc2')) {  // U+0080 to U+009F
      safe.back() = '?';
    } else {
      const bool control = (byte < ' ' && byte != '\n' && byte != '\t') || byte == 0x7f;
      safe += control ? '?' : static_cast<char>(byte);
    }
  }
  return safe;
}

void fill_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0) return;
  }
}

void print_note(std::string_view text) { std::fputs((printable(text) + '\n').c_str(), stderr); }

void print_warning(std::string_view text) { print_note(fmt::format("frkc: warning: {}", text)); }

void print_error(std::string_view text) { print_note(fmt::format("frkc: {}", text)); }

void flush_output() {
  if (std::fflush(stdout) == 0) return;
  throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
}

std::string duration_text(double seconds) {
  if (seconds < 0.001) return "under 1 ms";
  if (seconds < 59.5) return fmt::format("{:.2g} s", seconds);
  if (seconds > 1e7) return "months";
  const long whole = std::lround(seconds);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  return fmt::format("{} h {} min", whole / 3600, whole % 3600 / 60);
}

}  // namespace frkc::detail::cli
