// Formulas as text, for `frkc check --kernels` and for tests.
#pragma once

#include <string>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "ir/value.hpp"

namespace frkc::detail::ir {

class Printer {
 public:
  explicit Printer(std::vector<std::string> fields) : fields_(std::move(fields)) {}

  /// Lines "name = formula", after lines for the parts that are shared, stored or long. All keep
  /// their names in later calls.
  [[nodiscard]] std::string lines(const std::vector<std::pair<std::string, Value>>& results);
  /// "u", or "im(u)" for a component past the fields.
  [[nodiscard]] std::string component(kernel::Role role, int index) const;

 private:
  [[nodiscard]] std::string text_of(const Graph& graph, const Node& node) const;

  std::vector<std::string> fields_;
  std::unordered_map<Id, std::string> texts_;
  std::unordered_set<Id> named_;
  int names_ = 0;
};

/// "[x+1, y-1]", and nothing for the cell itself.
[[nodiscard]] std::string offset_text(const Offset& offset);
/// "a + b" or "sin(a)".
[[nodiscard]] std::string call_text(Function function, const std::vector<std::string>& operands);

}  // namespace frkc::detail::ir
