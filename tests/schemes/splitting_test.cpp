#include "schemes/splitting.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

namespace {

#ifdef __SIZEOF_FLOAT128__
using Widest = __float128;
#else
using Widest = long double;
#endif
using WideNumber = std::complex<Widest>;

/// The coefficient of one word in the product of the flows' exponentials, times its length's
/// factorial. Bit k of `word` says whether letter k is the reaction or the linear part.
WideNumber scaled_coefficient(const std::vector<frkc::detail::schemes::Precise>& flows,
                              unsigned word, int length) {
  std::vector<WideNumber> prefix(length + 1);
  prefix[0] = 1;
  const auto multiply = [&](unsigned letter, const WideNumber& time) {
    for (int end = length; end > 0; --end) {
      WideNumber term = 1;
      for (int run = 1; run <= end && (word >> (end - run) & 1U) == letter; ++run) {
        term *= time / Widest(run);
        prefix[end] += prefix[end - run] * term;
      }
    }
  };
  for (std::size_t k = 0; k < flows.size(); ++k) {
    if (k > 0) multiply(0, Widest(1) / Widest(flows.size() - 1));
    multiply(1, frkc::detail::schemes::rounded<Widest>(flows[k]));
  }
  for (int n = 2; n <= length; ++n) prefix[length] *= Widest(n);
  return prefix[length];
}

/// In exp(A + B), every word of n letters has the coefficient 1/n!.
double word_defect(int order, int length) {
  const auto flows = frkc::detail::schemes::reaction_flow_lengths(order);
  double defect = 0;
  for (unsigned word = 0; word < 1U << length; ++word) {
    const WideNumber value = scaled_coefficient(flows, word, length);
    defect = std::max(defect, std::hypot(double(value.real() - 1), double(value.imag())));
  }
  return defect;
}

TEST(Splitting, TableMeetsItsOrderConditionsAndNoMore) {
  for (const int order : {2, 4, 6}) {
    for (int length = 1; length <= order; ++length) {
      EXPECT_LT(word_defect(order, length), 1e-31) << "order " << order << ", length " << length;
    }
    EXPECT_GT(word_defect(order, order + 1), 1e-4);
  }
}

}  // namespace
