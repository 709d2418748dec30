// Numbers as spreadsheets and programs write them.
#pragma once

#include <optional>
#include <string_view>

namespace frkc::detail::io {

/// The value of a cell whose decimal mark is `mark`, '.' or ','. The other of the two, a space or
/// an apostrophe may part the thousands. It takes "nan", "inf" and Fortran's "1.5D3".
[[nodiscard]] std::optional<double> spelt_number(std::string_view cell, char mark);

[[nodiscard]] inline bool is_spelt_number(std::string_view cell) {
  return spelt_number(cell, '.') || spelt_number(cell, ',');
}

}  // namespace frkc::detail::io
