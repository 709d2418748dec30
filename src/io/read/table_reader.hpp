// Reads a model's table from a text file.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace frkc::detail::io {

/// The arguments and the values of a table in a text file: the two columns whose headers are
/// `columns`, or the only two if it is empty. The arguments increase. Throws ReadError.
[[nodiscard]] std::array<std::vector<double>, 2> read_table(
    const std::string& path, const std::vector<std::string>& columns);

}  // namespace frkc::detail::io
