#include "sweep/epilogue.hpp"

#include <algorithm>
#include <cmath>

#include "support/machine.hpp"

namespace frkc::detail::sweep {
namespace {

/// The peaks pass over a NaN.
Peaks divide_by_scale(double* values, std::int64_t count, const double* first, const double* second,
                      double relative, const double* absolute) {
  const auto larger = [](double a, double b) { return a > b ? a : b; };
  double scaled = 0;
  double value = 0;
  double size = 0;
  double change = 0;
#pragma omp simd reduction(max : scaled, value, size, change)
  for (std::int64_t i = 0; i < count; ++i) {
    const double a = std::abs(first[i]);
    const double b = std::abs(second[i]);
    const double scale = absolute[i] + relative * larger(a, b);
    // With no absolute tolerance, a zero that stays zero has no error.
    const double divisor = scale == 0 ? 1e-300 : scale;
    value = larger(std::abs(values[i]), value);
    // The last term passes on a scale that is not finite.
    values[i] = values[i] / divisor + (a * 0.0 + b * 0.0);
    scaled = larger(std::abs(values[i]), scaled);
    size = larger(b, size);
    change = larger(std::abs(second[i] - first[i]), change);
  }
  return {scaled, value, size, change};
}

void square_magnified(double* values, std::int64_t count, double magnification) {
#pragma omp simd
  for (std::int64_t i = 0; i < count; ++i) {
    const double value = values[i] * magnification;
    values[i] = value * value;
  }
}

void add_squares(const Epilogue::Measure& measure, const ArrayCombination& part, const Piece& piece,
                 Tally& tally) {
  std::array<double, piece_size> values;
  part.write(piece, values.data());
  if (!measure.scale[0].zero() || !measure.scale[1].zero()) {
    const Tolerances& tolerances = *measure.tolerances;
    std::array<double, piece_size> repeated;
    const bool shared = tolerances.stretch > 1;
    if (shared) std::fill_n(repeated.begin(), piece.count, tolerances.absolute_at(piece.offset));
    const Peaks peaks = with_wide_vectors([&] {
      return divide_by_scale(values.data(), piece.count, measure.scale[0].in(piece),
                             measure.scale[1].in(piece), tolerances.relative,
                             shared ? repeated.data() : &tolerances.absolute[piece.offset]);
    });
    if (!tally.peaks.empty()) tally.peaks[piece.offset / tolerances.stretch].merge(peaks);
  }
  with_wide_vectors(
      [&] { return square_magnified(values.data(), piece.count, measure.magnification); });
  tally.squares.add(values.data(), piece.count);
}

}  // namespace

void Epilogue::apply(const Piece& piece, Tally& tally) const {
  for_each_part(piece, [&](const Piece& part) {
    for (const Result& result : results) result.value.write(part, result.target + part.offset);
    if (!measure) return;
    add_squares(*measure, measure->value, part, tally);
    if (measure->imaginary) add_squares(*measure, *measure->imaginary, part, tally);
  });
}

}  // namespace frkc::detail::sweep
