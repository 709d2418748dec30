// The sum of squares in a norm, the same for any partition.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "sweep/pointwise/loops.hpp"

namespace frkc::detail::sweep {

/// A fast sum of squares that no order of additions, threads or ranks changes. Each term is cut
/// into bins of fixed exponent, where it adds exactly; only the top two bins of the whole sum are
/// read, so each term is off by at most 2^-40 of the largest. The idea is that of Demmel and
/// Nguyen, "Parallel reproducible summation", IEEE Trans. Comput. 64 (2015).
class SquareSum {
 public:
  /// At most 4096 terms, none negative.
  void add(const double* squares, std::int64_t count);
  /// Any number of terms, of any sign.
  void add_any(const double* terms, std::int64_t count);
  void add(const SquareSum& other);
  /// For a loop that cuts its terms as it computes them.
  [[nodiscard]] pointwise::Rounders rounders() const;
  /// Adds at most 4096 terms, cut with rounders(). If it returns false they were too large for
  /// those, and are to be cut again with the new ones.
  [[nodiscard]] bool add(const pointwise::Cuts& cuts);
  /// Adding these integers over ranks adds the sums.
  [[nodiscard]] std::span<std::int64_t> words() { return words_; }
  /// NaN if a term was; infinite if one was above 1e285. Terms below 1e-290 may count as zero.
  [[nodiscard]] double value() const;

 private:
  void add_to_bin(int bin, double sum);

  static constexpr int bin_count = 49;
  enum Word { low_bits, high_bits, times_on_top, words_per_bin };
  enum Special { overflows = bin_count * words_per_bin, nans, word_count };
  std::array<std::int64_t, word_count> words_{};
  int top_ = 1;  ///< the highest bin that add() has needed
};

}  // namespace frkc::detail::sweep
