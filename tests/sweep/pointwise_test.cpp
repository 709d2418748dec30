// The loops at the ends of a sweep, at each width that this processor has, against plain sums.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "support/machine.hpp"
#include "sweep/pointwise/loops.hpp"
#include "sweep/square_sum.hpp"

namespace frkc::detail::sweep::pointwise {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

std::vector<int> widths() {
  std::vector<int> all;
  for (int width = 2; width <= lanes(); width *= 2) all.push_back(width);
  return all;
}

double at(const Source& source, Integer row, Integer column) {
  return source.first ? source.first[row * source.stride + column] : 0;
}

double at(const Sum& sum, Integer row, Integer column) {
  long double total = at(sum.base, row, column);
  for (int term = 0; term < sum.count; ++term) {
    total += static_cast<long double>(sum.weights[term]) *
             (at(sum.terms[term], row, column) - at(sum.origin, row, column));
  }
  return static_cast<double>(total);
}

class Pointwise : public testing::TestWithParam<int> {
 protected:
  /// NaN lies between the rows, and the last one ends the array.
  double* new_array(Integer stride) {
    std::vector<double>& values =
        arrays.emplace_back((extent.rows - 1) * stride + extent.count, not_a_number);
    for_each_cell([&](Integer row, Integer column) { values[row * stride + column] = number(); });
    return values.data();
  }
  Source new_source() {
    const Integer stride = extent.count + static_cast<Integer>(random() % 5);
    return {new_array(stride), stride};
  }
  Source source_or_zeros() { return random() % 4 == 0 ? Source{} : new_source(); }
  Sum new_sum(int count) {
    Sum sum{source_or_zeros(), source_or_zeros(), count};
    if (random() % 3 == 0) sum.origin = sum.base;
    std::generate_n(sum.terms, count, [&] { return source_or_zeros(); });
    std::vector<double>& weights = arrays.emplace_back(count);
    std::ranges::generate(weights, [&] { return number(); });
    sum.weights = weights.data();
    return sum;
  }
  Measure new_measure(int count) {
    return {.value = new_sum(count),
            .first_scale = source_or_zeros(),
            .second_scale = new_source(),
            .absolute = 0.3,
            .relative = 0.1,
            .magnification = 1,
            .finds_peaks = true};
  }
  /// The sum of the squares, and the peaks.
  std::pair<double, Peaks> measured(Measure measure, const Output* output = nullptr) const {
    SquareSum sum;
    for (;; output = nullptr) {
      measure.rounders = sum.rounders();
      const Measured result = loops(GetParam()).measure(output, measure, extent);
      if (sum.add(result.squares)) return {sum.value(), result.peaks};
    }
  }
  template <class Visit>
  void for_each_cell(Visit visit) const {
    for (Integer row = 0; row < extent.rows; ++row) {
      for (Integer column = 0; column < extent.count; ++column) visit(row, column);
    }
  }
  double number() { return std::uniform_real_distribution(-1.0, 1.0)(random); }

  std::mt19937 random{1};
  Extent extent;
  std::vector<std::vector<double>> arrays;
};

TEST_P(Pointwise, WritesEachCellOfAnyRowsAndNoOther) {
  for (int round = 0; round < 300; ++round) {
    extent = {1 + round % 75, 1 + round % 4};
    const Integer to_twin = round % 2 * (extent.count + 1);
    const Integer stride = 2 * extent.count + 2;
    std::vector<double> written(extent.rows * stride, not_a_number);
    const Sum sum = new_sum(round % (Sum::capacity + 1));
    loops(GetParam()).write({sum, written.data(), stride, to_twin}, extent);
    for_each_cell([&](Integer row, Integer column) {
      ASSERT_NEAR(written[row * stride + column], at(sum, row, column), 1e-14);
      ASSERT_EQ(written[row * stride + column + to_twin], written[row * stride + column]);
    });
    ASSERT_EQ(std::ranges::count_if(written, [](double value) { return !std::isnan(value); }),
              extent.count * extent.rows * (1 + round % 2));
  }
}

TEST_P(Pointwise, WritesPastTheCachesAtAnyAlignment) {
  for (int round = 0; round < 200; ++round) {
    const auto in_units = [&](Integer unit) { return unit * static_cast<Integer>(random() % 3); };
    extent = {8 + in_units(4), 1 + round % 3};
    const Integer stride = 16 + in_units(4);
    const Integer start = in_units(4);
    alignas(64) std::array<double, 80> written;
    written.fill(not_a_number);
    const Sum sum = new_sum(round % 5 / 4);
    loops(GetParam()).write_past_caches({sum, &written[start], stride}, extent);
    for_each_cell([&](Integer row, Integer column) {
      ASSERT_NEAR(written[start + row * stride + column], at(sum, row, column), 1e-15);
    });
    ASSERT_EQ(std::ranges::count_if(written, [](double value) { return !std::isnan(value); }),
              extent.count * extent.rows);
  }
}

TEST_P(Pointwise, MeasuresWhatItHasJustWrittenInPlace) {
  for (int round = 0; round < 300; ++round) {
    extent = {1 + round % 75, 1 + round % 4};
    Output output{new_sum(1 + round % 6), new_array(extent.count), extent.count};
    const Source target = output.value.terms[0] = {output.first, output.stride};
    Measure measure = new_measure(1 + round % 7);
    measure.second_scale = measure.value.terms[0] = target;
    measure.magnification = round % 5 == 0 ? 1024 : 1;
    if (round % 3 == 0) measure.absolutes = new_source();
    std::vector<double> wanted;
    for_each_cell([&](Integer row, Integer x) { wanted.push_back(at(output.value, row, x)); });

    const auto [squares, peaks] = measured(measure, &output);
    double total = 0;
    Peaks largest{};
    for_each_cell([&](Integer row, Integer x) {
      const double first = at(measure.first_scale, row, x);
      const double second = at(target, row, x);
      ASSERT_NEAR(second, wanted[row * extent.count + x], 1e-14);
      const double absolute = round % 3 == 0 ? std::max(at(measure.absolutes, row, x), 0.0) : 0.3;
      const double value = std::abs(at(measure.value, row, x));
      const double scaled = value / (absolute + 0.1 * std::max(std::abs(first), std::abs(second)));
      total += std::pow(scaled * measure.magnification, 2);
      largest = {std::max(largest.scaled, scaled), std::max(largest.value, value),
                 std::max(largest.size, std::abs(second)),
                 std::max(largest.change, std::abs(second - first))};
    });
    ASSERT_NEAR(squares, total, 1e-9 * total);
    ASSERT_NEAR(peaks.scaled, largest.scaled, 1e-12 * largest.scaled);
    ASSERT_NEAR(peaks.value, largest.value, 1e-14);
    ASSERT_EQ(peaks.size, largest.size);
    ASSERT_EQ(peaks.change, largest.change);
  }
}

TEST_P(Pointwise, AValueOrScaleThatIsNotFiniteShowsInAnyCell) {
  extent = {43, 1};
  for (Integer cell = 0; cell < extent.count; ++cell) {
    for (const double bad : {not_a_number, -std::numeric_limits<double>::infinity()}) {
      double* spoilt = new_array(0);
      spoilt[cell] = bad;
      for (int place = 0; place < 3; ++place) {
        Measure measure = new_measure(0);
        (place == 0   ? measure.value.base
         : place == 1 ? measure.first_scale
                      : measure.second_scale) = {spoilt, 0};
        const double squares = measured(measure).first;
        ASSERT_TRUE(place == 0 && std::isinf(bad) ? std::isinf(squares) : std::isnan(squares));
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Lanes, Pointwise, testing::ValuesIn(widths()));

}  // namespace
}  // namespace frkc::detail::sweep::pointwise
