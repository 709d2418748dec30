// Text for the user. Results go to standard output, and all else to standard error.
#pragma once

#include <string>
#include <string_view>

namespace frkc::detail::cli {

/// With a '?' for each control character but tabs and line ends, so that a model's text cannot
/// command a terminal.
[[nodiscard]] std::string printable(std::string_view text);

/// Opens /dev/null for each standard stream that is closed. A file of results would otherwise take
/// its number, and receive what is printed.
void fill_closed_streams();

/// A line on standard error. It is no failure if nobody reads it.
void print_note(std::string_view text);
void print_warning(std::string_view text);
void print_error(std::string_view text);

/// Throws if standard output could not be written.
void flush_output();

/// Such as "0.35 s", "4 min 10 s" or "2 h 5 min".
[[nodiscard]] std::string duration_text(double seconds);

}  // namespace frkc::detail::cli
