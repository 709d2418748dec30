#include "sweep/square_sum.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

#include "sweep/exact_sum.hpp"

namespace {

using frkc::detail::sweep::SquareSum;

double sum_in_random_pieces(std::vector<double> terms, std::mt19937& random) {
  std::shuffle(terms.begin(), terms.end(), random);
  std::vector<SquareSum> sums(3);
  for (std::size_t first = 0; first < terms.size();) {
    const std::size_t count = std::min<std::size_t>(1 + random() % 300, terms.size() - first);
    sums[random() % 3].add(&terms[first], static_cast<std::int64_t>(count));
    first += count;
  }
  sums[0].add(sums[1]);
  sums[0].add(sums[2]);
  return sums[0].value();
}

TEST(SquareSum, IsAccurateAndTheSameForAnyPartition) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const double top = std::uniform_real_distribution(-500.0, 600.0)(random);
    std::uniform_real_distribution exponent(top - 1 - trial, top);
    std::vector<double> terms(1000);
    frkc::detail::sweep::ExactSum exact;
    for (double& term : terms) exact.add(term = std::exp(exponent(random)));
    const double sum = sum_in_random_pieces(terms, random);
    EXPECT_NEAR(sum / exact.value(), 1, 1000 * 0x1p-40);
    EXPECT_EQ(sum_in_random_pieces(terms, random), sum);
  }
}

TEST(SquareSum, PassesOnWhatIsNotFinite) {
  std::mt19937 random(2);
  EXPECT_EQ(sum_in_random_pieces({0, 0}, random), 0);
  EXPECT_EQ(sum_in_random_pieces({1, INFINITY}, random), INFINITY);
  EXPECT_TRUE(std::isnan(sum_in_random_pieces({1, NAN, 2}, random)));
  EXPECT_TRUE(std::isnan(sum_in_random_pieces({1, -NAN, INFINITY}, random)));
}

}  // namespace
