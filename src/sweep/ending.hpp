#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "sweep/blend.hpp"
#include "sweep/square_sum.hpp"

namespace frkc::detail::sweep {

struct Tolerances {
  double relative = 0;
  std::vector<double> absolute{1.0};  ///< one for all unknowns, or one for each
};

/// What is wanted at the end of a Work, done piece by piece while the last stage is in cache.
struct Ending {
  struct Result {
    Blend value;
    double* target = nullptr;
  };
  struct Measure {
    Blend value;
    std::optional<Blend> imaginary;
    std::array<Operand, 2> scale;  ///< if both are zero, the value is not divided
    const Tolerances* tolerances = nullptr;
    double magnification = 1;  ///< keeps the squares of extreme values in range
  };

  std::vector<Result> results;
  std::optional<Measure> measure;

  /// The piece may be of any length.
  void apply(const Piece& piece, SquareSum& sum) const;
};

}  // namespace frkc::detail::sweep
