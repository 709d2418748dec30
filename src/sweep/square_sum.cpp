#include "sweep/square_sum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "support/machine.hpp"

namespace frkc::detail::sweep {
namespace {

constexpr int bin_bits = 40;
constexpr int half_word_bits = 26;

/// A bin holds whole multiples of 2 to this power.
constexpr int bin_exponent(int bin) { return bin * bin_bits - 1010; }

double power_of_two(int exponent) {
  return std::bit_cast<double>(static_cast<std::uint64_t>(exponent + 1023) << 52);
}

struct Cuts {
  double upper = 0;
  double lower = 0;
  double largest = 0;  ///< of the terms' sizes; it passes over a NaN
};

/// Adding and subtracting a rounder cuts a number to a multiple of the rounder's last bit.
Cuts cut_with(double upper_rounder, double lower_rounder, const double* terms, std::int64_t count) {
  double upper = 0;
  double lower = 0;
  double largest = 0;
#pragma omp simd reduction(+ : upper, lower) reduction(max : largest)
  for (std::int64_t i = 0; i < count; ++i) {
    const double term = terms[i];
    const double cut = (term + upper_rounder) - upper_rounder;
    upper += cut;
    lower += ((term - cut) + lower_rounder) - lower_rounder;
    const double size = std::abs(term);
    largest = size > largest ? size : largest;
  }
  return {upper, lower, largest};
}

Cuts cut_at(int bin, const double* terms, std::int64_t count) {
  const auto rounder = [](int of) { return 1.5 * power_of_two(bin_exponent(of) + 52); };
  return with_wide_vectors([&] { return cut_with(rounder(bin), rounder(bin - 1), terms, count); });
}

/// The lowest such that terms up to this size round to zero in the one above.
int bin_for(double size) {
  const int exponent = static_cast<int>(std::bit_cast<std::uint64_t>(size) >> 52) - 1023;
  return (exponent + 1 - bin_exponent(0)) / bin_bits;
}

}  // namespace

void SquareSum::add(const double* squares, std::int64_t count) {
  // Only the top two bins are read, so smaller terms may as well be cut there.
  Cuts cuts = cut_at(top_, squares, count);
  const int bin = bin_for(cuts.largest);
  if (bin >= bin_count || std::isnan(cuts.upper)) {
    const bool nan = std::any_of(squares, squares + count, [](double x) { return std::isnan(x); });
    ++words_[nan ? nans : overflows];
    return;
  }
  if (bin > top_) cuts = cut_at(top_ = bin, squares, count);
  add_to_bin(top_, cuts.upper);
  add_to_bin(top_ - 1, cuts.lower);
  ++words_[top_ * words_per_bin + times_on_top];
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
