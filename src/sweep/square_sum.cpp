#include "sweep/square_sum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace frkc::detail::sweep {
namespace {

constexpr int bin_bits = 40;
constexpr int half_word_bits = 26;

/// A bin holds whole multiples of 2 to this power.
constexpr int bin_exponent(int bin) { return bin * bin_bits - 1010; }

double power_of_two(int exponent) {
  return std::bit_cast<double>(static_cast<std::uint64_t>(exponent + 1023) << 52);
}

/// The lowest such that terms up to this size round to zero in the one above.
int bin_for(double size) {
  const int exponent = static_cast<int>(std::bit_cast<std::uint64_t>(size) >> 52) - 1023;
  return (exponent + 1 - bin_exponent(0)) / bin_bits;
}

}  // namespace

pointwise::Rounders SquareSum::rounders() const {
  const auto rounder = [](int bin) { return 1.5 * power_of_two(bin_exponent(bin) + 52); };
  // Only the top two bins are read, so smaller terms may as well be cut there.
  return {rounder(top_), rounder(top_ - 1)};
}

bool SquareSum::add(const pointwise::Cuts& cuts) {
  const int bin = bin_for(cuts.largest);
  if (bin >= bin_count || std::isnan(cuts.upper)) {
    ++words_[std::isnan(cuts.upper) ? nans : overflows];
    return true;
  }
  if (bin > top_) {
    top_ = bin;
    return false;
  }
  add_to_bin(top_, cuts.upper);
  add_to_bin(top_ - 1, cuts.lower);
  ++words_[top_ * words_per_bin + times_on_top];
  return true;
}

void SquareSum::add(const double* squares, std::int64_t count) {
  for (;;) {
    pointwise::Cuts cuts = pointwise::loops().cut(squares, count, rounders());
    // Infinities of both signs must count as they would in separate calls.
    const auto is_nan = [](double term) { return std::isnan(term); };
    if (is_nan(cuts.upper) && std::none_of(squares, squares + count, is_nan)) cuts.upper = 0;
    if (add(cuts)) return;
  }
}

void SquareSum::add_any(const double* terms, std::int64_t count) {
  constexpr std::int64_t most = 4096;
  for (std::int64_t done = 0; done < count; done += most) {
    add(terms + done, std::min(most, count - done));
  }
}

void SquareSum::add_to_bin(int bin, double sum) {
  const auto multiple = static_cast<std::int64_t>(sum * power_of_two(-bin_exponent(bin)));
  words_[bin * words_per_bin + low_bits] += multiple & ((1 << half_word_bits) - 1);
  words_[bin * words_per_bin + high_bits] += multiple >> half_word_bits;
}

void SquareSum::add(const SquareSum& other) {
  for (int word = 0; word < word_count; ++word) words_[word] += other.words_[word];
}

double SquareSum::value() const {
  if (words_[nans] > 0) return std::numeric_limits<double>::quiet_NaN();
  if (words_[overflows] > 0) return std::numeric_limits<double>::infinity();
  const auto content = [this](int bin) {
    // Carry first: how a sum is shared between its two words does depend on the pieces.
    const std::int64_t low = words_[bin * words_per_bin + low_bits];
    const std::int64_t high = words_[bin * words_per_bin + high_bits] + (low >> half_word_bits);
    const double whole =
        std::ldexp(double(high), half_word_bits) + double(low & ((1 << half_word_bits) - 1));
    return std::ldexp(whole, bin_exponent(bin));
  };
  for (int bin = bin_count - 1; bin > 0; --bin) {
    if (words_[bin * words_per_bin + times_on_top] > 0) return content(bin) + content(bin - 1);
  }
  return 0;
}

}  // namespace frkc::detail::sweep
