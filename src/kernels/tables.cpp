#include <algorithm>
#include <cmath>

#include "kernels/program.hpp"

namespace frkc::detail::kernels {
namespace {

/// The number of points at or below the argument.
std::size_t points_below(const model::Table& table, double argument) {
  return std::upper_bound(table.arguments.begin(), table.arguments.end(), argument) -
         table.arguments.begin();
}

double slope_before(const model::Table& table, std::size_t point) {
  if (point == 0 || point == table.values.size()) return 0;
  return (table.values[point] - table.values[point - 1]) /
         (table.arguments[point] - table.arguments[point - 1]);
}

}  // namespace

double table_value(const model::Table& table, double argument) {
  if (std::isnan(argument)) return argument;
  const std::size_t below = points_below(table, argument);
  if (below == 0) return table.values.front();
  if (below == table.values.size()) return table.values.back();
  return table.values[below - 1] +
         slope_before(table, below) * (argument - table.arguments[below - 1]);
}

double table_slope(const model::Table& table, double argument) {
  return slope_before(table, points_below(table, argument));
}

}  // namespace frkc::detail::kernels
