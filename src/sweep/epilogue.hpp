// The results and the error norm that follow the last stage of a Work.
#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "sweep/array_combination.hpp"
#include "sweep/square_sum.hpp"

namespace frkc::detail::sweep {

struct Tolerances {
  double relative = 0;
  std::vector<double> absolute{1.0};
  /// How many unknowns in a row share an entry: all, a field's, or one.
  std::int64_t stretch = std::numeric_limits<std::int64_t>::max();
};

using pointwise::Peaks;

inline void merge(const Peaks& other, Peaks& into) {
  into = {std::max(into.scaled, other.scaled), std::max(into.value, other.value),
          std::max(into.size, other.size), std::max(into.change, other.change)};
}

/// What one thread has measured.
struct Tally {
  SquareSum squares;
  std::vector<Peaks> peaks;  ///< for each field, or empty if they are not wanted
};

/// What is wanted at the end of a Work, done piece by piece while the last stage is in cache.
struct Epilogue {
  struct Result {
    ArrayCombination value;
    double* target = nullptr;
  };
  struct Measure {
    ArrayCombination value;
    std::optional<ArrayCombination> imaginary;
    std::array<Operand, 2> scale;  ///< if both are zero, the value is not divided
    const Tolerances* tolerances = nullptr;
    double magnification = 1;  ///< keeps the squares of extreme values in range
  };

  std::vector<Result> results;
  std::optional<Measure> measure;
  /// Of a lone result, which would leave the caches before it is read.
  bool past_caches = false;

  /// The piece may be of any size.
  void apply(const Piece& piece, Tally& tally) const;
};

}  // namespace frkc::detail::sweep
