#pragma once

#include <array>
#include <optional>
#include <vector>

#include "model/equations.hpp"

namespace frkc::detail::model {

/// An expression of time alone, ready to be evaluated many times.
class TimeFunction {
 public:
  /// slope * t + intercept
  struct Line {
    double slope = 0;
    double intercept = 0;
  };

  TimeFunction(const Expression& e, const std::vector<Table>& tables);

  [[nodiscard]] std::size_t size() const { return steps_.size(); }
  [[nodiscard]] double value(double time);
  /// The line that it follows between the jumps and corners on either side of `time`, if any.
  [[nodiscard]] std::optional<Line> line_around(double time);

 private:
  struct Step {
    Expression node;
    std::array<std::size_t, 3> operands{};
    double value = 0;
    std::optional<Line> line;
  };
  [[nodiscard]] std::optional<Line> line_of(const Step& step) const;
  [[nodiscard]] std::optional<Line> line_of_function(const Step& step) const;

  const std::vector<Table>& tables_;
  std::vector<Step> steps_;  ///< operands first
};

}  // namespace frkc::detail::model
