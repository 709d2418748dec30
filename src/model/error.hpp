// The error for a wrong model, and messages that point to a place in its text.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "model/expression.hpp"

namespace frkc::detail::model {

/// What a Position points into. Line -n stands for the text of overrides[n - 1].
struct Source {
  std::string file;                    ///< as the user named it
  std::string text;                    ///< UTF-8, with no byte order mark
  std::vector<std::string> overrides;  ///< each as KEY=VALUE
};

/// "FILE:LINE:COLUMN: cause", then the line with a caret under the place. Columns count characters.
[[nodiscard]] std::string located(const Source& source, Position position, std::string_view cause);

/// The model is wrong. what() is the whole message, with its place and any suggestion.
class Error : public std::runtime_error {
 public:
  Error(const Source& source, Position where, std::string why, std::string nearest_name = {});

  std::string file;
  Position position;  ///< zero unless the fault is in the file's text
  std::string cause;
  std::string nearest;  ///< the valid name closest to a misspelt one, or empty
};

/// The candidate that `name` most likely stands for; empty if there is no candidate.
[[nodiscard]] std::string nearest_name(std::string_view name,
                                       const std::vector<std::string>& candidates);

}  // namespace frkc::detail::model
