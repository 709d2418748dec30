// An expression of time, and perhaps of unknowns such as reductions, ready to be evaluated many
// times.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "arithmetic/number.hpp"
#include "model/equations.hpp"

namespace frkc::detail::model {

class TimeFunction {
 public:
  /// slope * t + intercept
  struct Line {
    double slope = 0;
    double intercept = 0;
  };

  TimeFunction(const Expression& e, const std::vector<Table>& tables);

  [[nodiscard]] std::size_t size() const { return steps_.size(); }
  /// Those that the expression reads, in the order in which the calls below take them.
  [[nodiscard]] std::vector<Expression> unknowns() const;
  [[nodiscard]] double value(double time, std::span<const double> unknowns = {});
  /// What it can do between two times.
  [[nodiscard]] Course<Number> course(double from, double to,
                                      std::span<const Course<Number>> unknowns);
  /// The same between two times with none of its own jumps and corners in between.
  [[nodiscard]] Course<Number> smooth_course(double from, double to);
  /// The line that it follows between the jumps and corners on either side of `time`, if any.
  [[nodiscard]] std::optional<Line> line_around(double time);

 private:
  struct Step {
    Expression node;
    std::array<std::size_t, 3> operands{};
    double value = 0;
    std::optional<Line> line;
    Course<Number> course;
  };
  [[nodiscard]] Course<Number> course_of_step(const Step& step, double from, double to) const;
  [[nodiscard]] std::optional<Line> line_of(const Step& step) const;
  [[nodiscard]] std::optional<Line> line_of_function(const Step& step) const;

  const std::vector<Table>& tables_;
  std::vector<Step> steps_;  ///< operands first
};

}  // namespace frkc::detail::model
