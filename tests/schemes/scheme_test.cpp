// Expected values are from O'Sullivan, J. Comput. Phys. 300 (2015), or follow from the definitions.
#include "frkc/scheme.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <future>
#include <numbers>
#include <random>

namespace {

using frkc::Scheme;
using testing::ElementsAre;
using testing::HasSubstr;

std::vector<std::string> fractions(int order, int segments, double gamma) {
  const Scheme scheme(order, segments, {.gamma = gamma});
  return {scheme.pattern_text().begin(), scheme.pattern_text().end()};
}

/// The largest error in n! times the coefficient of z^n in R, which must be 1 up to the order.
template <class Real>
double order_defect(const Scheme& scheme) {
  std::vector<std::complex<Real>> series(scheme.order() + 1);
  series[0] = 1;
  for (const std::complex<Real>& length : scheme.stages_as<Real>()) {
    for (int n = scheme.order(); n > 0; --n) series[n] += length * series[n - 1] * Real(n);
  }
  double defect = 0;
  for (const std::complex<Real>& term : series) {
    defect = std::max(defect, std::hypot(double(term.real() - 1), double(term.imag())));
  }
  return defect;
}

struct Extremes {
  double stability = 0;
  double amplification = 0;
};

/// Max |R| and Q, on a grid that shares no inner point with those that the library uses.
Extremes extremes(const Scheme& scheme) {
  const std::size_t count = 5 * scheme.stages().size() + 101;
  std::vector<double> x(count + 1);
  for (std::size_t k = 0; k <= count; ++k) {
    x[k] = scheme.beta() * (std::cos(std::numbers::pi * k / count) - 1) / 2;
  }
  std::vector<double> whole(x.size(), 1.0);
  std::vector<double> least(x.size(), 1.0);
  std::vector<double> growth(x.size(), 0.0);
  for (const std::complex<double> a : scheme.stages()) {
    for (std::size_t k = 0; k <= count; ++k) {
      const double real = 1 + a.real() * x[k];
      whole[k] *= real * real + a.imag() * x[k] * a.imag() * x[k] + 1e-40;
      growth[k] = std::max(growth[k], whole[k] / least[k]);
      least[k] = std::min(least[k], whole[k]);
    }
  }
  return {std::sqrt(*std::max_element(whole.begin(), whole.end())),
          std::sqrt(*std::max_element(growth.begin(), growth.end()))};
}

void expect_sound(const Scheme& scheme, double amplification_over_square = 10) {
  SCOPED_TRACE(testing::Message() << "N = " << scheme.order() << ", M = " << scheme.segments()
                                  << ", damping = " << scheme.damping());
  const double stages = scheme.order() * scheme.segments();
  ASSERT_EQ(scheme.stages().size(), stages);
  // A coefficient is a sum of terms that are up to about 3^N times as large.
  EXPECT_LT(order_defect<double>(scheme), 1e-14 * std::pow(3, scheme.order()));
  const Extremes found = extremes(scheme);
  EXPECT_TRUE(scheme.stable());
  EXPECT_LE(found.stability, 1 + 1e-10);
  EXPECT_LE(found.amplification, amplification_over_square * stages * stages);
}

TEST(Scheme, PatternsAreThoseOfTheAppendix) {
  EXPECT_THAT(fractions(2, 20, 1), ElementsAre("267/400", "-1/1800", "1201/7200"));
  EXPECT_THAT(fractions(4, 20, 1),
              ElementsAre("3126039467/6144000000", "244573733/7680000000", "3212226667/15360000000",
                          "-63194381/7680000000", "789861181/61440000000"));
  EXPECT_THAT(fractions(6, 20, 1), ElementsAre("7446093942631413209/17915904000000000000",
                                               "158532158867283313/2985984000000000000",
                                               "1022936325403301087/4777574400000000000",
                                               "-35821864811075087/10749542400000000000",
                                               "1048968349471238687/35831808000000000000",
                                               "-32100268736824717/17915904000000000000",
                                               "180240686854539517/214990848000000000000"));
}

TEST(Scheme, GammaIsReadAsAFraction) {
  // At order 1, d_0 = 1 - alpha and d_1 = alpha/2, with alpha = (gamma + 2)/3.
  EXPECT_THAT(fractions(1, 7, 1), ElementsAre("0", "1/2"));
  EXPECT_THAT(fractions(1, 7, 0.9), ElementsAre("1/30", "29/60"));
  EXPECT_THAT(fractions(1, 7, 1.0 / 3), ElementsAre("2/9", "7/18"));
}

TEST(Scheme, DefaultPatternTextIsDecimal) {
  const Scheme scheme(4, 5);
  for (int k = 0; k <= 4; ++k) EXPECT_EQ(std::stod(scheme.pattern_text()[k]), scheme.pattern()[k]);
}

TEST(Scheme, GammaIsThePapers) {
  EXPECT_NEAR(Scheme(2, 20).gamma(), 0.9988, 5.1e-5);
  EXPECT_NEAR(Scheme(4, 20).gamma(), 1.0215, 5e-5);
  EXPECT_NEAR(Scheme(6, 20).gamma(), 1.0276, 5e-5);
  EXPECT_NEAR(Scheme(2, 20, {.damping = 0}).beta(), 1066.0, 0.05);
  // The paper's beta follows from its rounded gamma.
  EXPECT_NEAR(Scheme(6, 20, {.gamma = 1.0276, .damping = 0}).beta(), 2177.5, 0.05);
}

TEST(Scheme, OneSegmentIsTheTaylorPolynomial) {
  EXPECT_NEAR(Scheme(2, 1, {.damping = 0}).beta(), 2, 1e-8);
  EXPECT_NEAR(Scheme(3, 1, {.damping = 0}).beta(), 2.5127453266, 1e-8);
  EXPECT_NEAR(Scheme(4, 1, {.damping = 0}).beta(), 2.7852935634, 1e-8);
}

TEST(Scheme, ALargerGammaIsUnstable) {
  for (const int order : {1, 2, 3, 6, 9}) {
    for (const int segments : {1, 2, 5}) {
      const double gamma = Scheme(order, segments).gamma();
      EXPECT_TRUE(Scheme(order, segments, {.gamma = gamma, .damping = 0}).stable());
      EXPECT_FALSE(Scheme(order, segments, {.gamma = gamma + 1e-6, .damping = 0}).stable());
    }
  }
  EXPECT_FALSE(Scheme(4, 2, {.gamma = 1}).stable());
}

TEST(Scheme, UndampedStagesMultiplyToThePattern) {
  const Scheme scheme(5, 7, {.damping = 0});
  const auto polynomial = [&](std::complex<double> z) {
    std::complex<double> sum = scheme.pattern()[0];
    for (int k = 1; k <= 5; ++k) sum += 2 * scheme.pattern()[k] * std::cos(7.0 * k * std::acos(z));
    return sum;
  };
  for (const std::complex<double> root : scheme.roots()) {
    EXPECT_LT(std::abs(polynomial(root)), 1e-10);
  }
  for (const std::complex<double> z : {std::complex(-1.0), {-0.3, 0.02}, {0.77, 0}}) {
    EXPECT_LT(std::abs(scheme.stability((z - 1.0) * scheme.beta() / 2.0) - polynomial(z)), 1e-12);
  }
}

TEST(Scheme, DampingShortensTheIntervalAndLowersThePeaks) {
  for (const int order : {2, 4, 6}) {
    const Scheme scheme(order, 20);
    EXPECT_NEAR(scheme.beta(), (1 - 0.05 / order) * 800 * (scheme.gamma() * order + 2) / 3, 1e-9);
    for (int k = 1; k <= 1000; ++k) {
      EXPECT_LT(std::abs(scheme.stability(-scheme.beta() * k / 1001)), 0.95);
    }
  }
}

TEST(Scheme, StagesComeInConjugatePairs) {
  for (const int order : {2, 3, 4, 5, 6}) {
    const Scheme scheme(order, 9);
    for (const std::complex<double> length : scheme.stages()) {
      EXPECT_EQ(std::count(scheme.stages().begin(), scheme.stages().end(), std::conj(length)), 1);
    }
  }
}

TEST(Scheme, EveryShortSchemeIsSound) {
  for (int order = 1; order <= 8; ++order) {
    for (int segments = 1; segments <= 40; ++segments) expect_sound(Scheme(order, segments));
  }
}

TEST(Scheme, HighOrdersAreSound) {
  for (int order = 9; order <= Scheme::max_order; ++order) {
    for (const int segments : {1, 2, 13}) expect_sound(Scheme(order, segments));
  }
}

TEST(Scheme, RandomSchemesAreSound) {
  std::mt19937 random(7);
  for (int trial = 0; trial < 30; ++trial) {
    const int order = 1 + random() % 8;
    const int segments = 1 + random() % 24;
    expect_sound(Scheme(order, segments, {.damping = random() % 51 / 100.0}));
  }
  expect_sound(Scheme(1, 1, {.damping = 0.5}));
}

TEST(Scheme, LongSchemesAreSound) {
  for (const auto& [order, segments] : {std::pair{1, 777}, {2, 500}, {3, 333}, {8, 125}}) {
    expect_sound(Scheme(order, segments));
  }
}

TEST(Scheme, FourThousandStagesAreSound) { expect_sound(Scheme(2, 2000), 20); }

TEST(Scheme, AmplificationIsTheLargestProductOverAnyRun) {
  const Scheme scheme(4, 6);
  const auto stages = scheme.stages();
  const double x = -0.83 * scheme.beta();
  double largest = 0;
  for (std::size_t first = 0; first < stages.size(); ++first) {
    double product = 1;
    for (const std::complex<double> length : stages.subspan(first)) {
      product *= std::abs(1.0 + length * x);
      largest = std::max(largest, product);
    }
  }
  EXPECT_NEAR(scheme.amplification(x), largest, 1e-12 * largest);
  EXPECT_NEAR(scheme.amplification() / extremes(scheme).amplification, 1, 0.03);
}

#ifdef __SIZEOF_FLOAT128__
TEST(Scheme, StagesHoldQuadruplePrecision) {
  for (const auto& [order, segments] : {std::pair{1, 50}, {2, 200}, {6, 20}, {12, 5}}) {
    EXPECT_LT(order_defect<__float128>(Scheme(order, segments)), 1e-32 * std::pow(3, order));
  }
}
#endif

TEST(Scheme, ThreadsBuildTheSameScheme) {
  auto other = std::async(std::launch::async, [] { return Scheme(5, 12); });
  const Scheme mine(5, 12);
  EXPECT_TRUE(std::ranges::equal(mine.stages(), other.get().stages()));
}

TEST(Scheme, RefusalsStateTheRange) {
  const auto refusal = [](int order, int segments, const frkc::SchemeOptions& options = {}) {
    try {
      return std::to_string(Scheme(order, segments, options).beta());
    } catch (const std::invalid_argument& error) {
      return std::string(error.what());
    }
  };
  for (const int order : {0, -1, 17}) {
    EXPECT_THAT(refusal(order, 5), HasSubstr("order must be from 1 to 16"));
  }
  for (const int segments : {0, 6001, 2147483647}) {
    EXPECT_THAT(refusal(4, segments), HasSubstr("segments must be from 1 to 6000"));
  }
  for (const double value : {-0.1, 2.5, double(NAN), double(INFINITY)}) {
    EXPECT_THAT(refusal(2, 5, {.gamma = value}), HasSubstr("above 0 and at most 2"));
    EXPECT_THAT(refusal(2, 5, {.damping = value}), HasSubstr("damping must be from 0 to 0.5"));
  }
}

}  // namespace
