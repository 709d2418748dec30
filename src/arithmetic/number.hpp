// Lets the interval arithmetic of course.hpp, which is written for formulas too, run on doubles.
#pragma once

#include <cmath>

#include "arithmetic/course.hpp"

namespace frkc::detail {

/// A double with the operations that a Course needs.
struct Number {
  double value = 0;

  [[nodiscard]] bool is(double other) const { return value == other; }
  [[nodiscard]] static Number number(double other) { return {other}; }
};

inline Number call(Function function, Number a, Number b = {}) {
  return {apply(function, a.value, b.value)};
}
inline Number select(Number condition, Number yes, Number no) { return condition.is(0) ? no : yes; }
inline Number operator-(Number a) { return {-a.value}; }
inline Number operator+(Number a, Number b) { return {a.value + b.value}; }
inline Number operator-(Number a, Number b) { return {a.value - b.value}; }
/// Zero times an unbounded value is zero.
inline Number operator*(Number a, Number b) { return {a.is(0) || b.is(0) ? 0 : a.value * b.value}; }
inline Number operator/(Number a, Number b) { return {a.value / b.value}; }
inline Number operator+(double a, Number b) { return Number{a} + b; }
inline Number operator-(double a, Number b) { return Number{a} - b; }
inline Number operator*(double a, Number b) { return Number{a} * b; }
inline Number operator/(double a, Number b) { return Number{a} / b; }

/// For a course that may cross a pole.
inline Course<Number> unbounded_if(Number condition, Course<Number> course) {
  if (condition.is(0)) return course;
  course.low = {-HUGE_VAL};
  course.high = course.rough = {HUGE_VAL};
  return course;
}

}  // namespace frkc::detail
