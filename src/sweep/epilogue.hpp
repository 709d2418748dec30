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

/// The largest magnitudes that a measure met in one field.
struct Peaks {
  double scaled = 0;  ///< of the value in units of the tolerance
  double value = 0;
  double size = 0;    ///< of the second scale
  double change = 0;  ///< from the first scale to the second

  void merge(const Peaks& other) {
    *this = {std::max(scaled, other.scaled), std::max(value, other.value),
             std::max(size, other.size), std::max(change, other.change)};
  }
};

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

  /// The piece may be of any size.
  void apply(const Piece& piece, Tally& tally) const;
};

}  // namespace frkc::detail::sweep
