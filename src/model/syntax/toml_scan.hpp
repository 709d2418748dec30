// Reads TOML before toml++ does, to refuse what is unsafe and to let errors point into strings.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/error.hpp"

namespace frkc::detail::model {

/// By the line and column of a string's opening quote: the place of each byte of its value, and
/// of its end.
using StringPlaces = std::map<std::pair<int, int>, std::vector<Position>>;

struct ScannedToml {
  StringPlaces strings;
  std::string text;  ///< the same document, safe to give to toml++
};

/// A pass over TOML for what toml++ does not give: places inside strings. It also refuses what
/// toml++ would explain badly or recurse on without bound. See parse_toml() for `origin`.
[[nodiscard]] ScannedToml scan_toml(const Source& source, std::string_view text, Position origin);

[[nodiscard]] inline Position shifted(Position position, Position origin) {
  return origin.line == 0 ? position : Position{origin.line, position.column + origin.column};
}

}  // namespace frkc::detail::model
