#include "sweep/ending.hpp"

#include <algorithm>
#include <cmath>

#include "sweep/machine.hpp"

namespace frkc::detail::sweep {
namespace {

FRKC_WIDE_CLONES void divide_by_scale(double* values, std::int64_t count, const double* first,
                                      const double* second, double relative,
                                      const double* absolute) {
#pragma omp simd
  for (std::int64_t i = 0; i < count; ++i) {
    const double a = std::abs(first[i]);
    const double b = std::abs(second[i]);
    const double scale = absolute[i] + relative * (a > b ? a : b);
    // With no absolute tolerance, a zero that stays zero has no error.
    const double divisor = scale == 0 ? 1e-300 : scale;
    // The last term passes on a scale that is not finite.
    values[i] = values[i] / divisor + (a * 0.0 + b * 0.0);
  }
}

FRKC_WIDE_CLONES void square_magnified(double* values, std::int64_t count, double magnification) {
#pragma omp simd
  for (std::int64_t i = 0; i < count; ++i) {
    const double value = values[i] * magnification;
    values[i] = value * value;
  }
}

/// The largest |a - weight * b|. A NaN is passed over.
FRKC_WIDE_CLONES double largest(const double* a, double weight, const double* b,
                                std::int64_t count) {
  double most = 0;
#pragma omp simd reduction(max : most) simdlen(16)
  for (std::int64_t i = 0; i < count; ++i) {
    const double value = std::abs(a[i] - weight * b[i]);
    most = value > most ? value : most;
  }
  return most;
}

void add_squares(const Ending::Measure& measure, const Blend& part, const Piece& piece,
                 Tally& tally) {
  std::array<double, piece_size> values;
  part.write(piece, values.data());
  if (!measure.scale[0].zero() || !measure.scale[1].zero()) {
    const Tolerances& tolerances = *measure.tolerances;
    const double* first = measure.scale[0].in(piece);
    const double* second = measure.scale[1].in(piece);
    const auto peak_of = [&](const double* array) {
      return tally.peaks.empty() ? 0 : largest(array, 0, array, piece.count);
    };
    const double undivided = peak_of(values.data());
    std::array<double, piece_size> repeated;
    const bool shared = tolerances.stretch > 1;
    if (shared) std::fill_n(repeated.begin(), piece.count, tolerances.absolute_at(piece.offset));
    divide_by_scale(values.data(), piece.count, first, second, tolerances.relative,
                    shared ? repeated.data() : &tolerances.absolute[piece.offset]);
    if (!tally.peaks.empty()) {
      tally.peaks[piece.offset / tolerances.stretch].merge(
          {peak_of(values.data()), undivided, peak_of(second),
           largest(first, 1, second, piece.count)});
    }
  }
  square_magnified(values.data(), piece.count, measure.magnification);
  tally.squares.add(values.data(), piece.count);
}

}  // namespace

void Ending::apply(const Piece& piece, Tally& tally) const {
  for_each_part(piece, [&](const Piece& part) {
    for (const Result& result : results) result.value.write(part, result.target + part.offset);
    if (!measure) return;
    add_squares(*measure, measure->value, part, tally);
    if (measure->imaginary) add_squares(*measure, *measure->imaginary, part, tally);
  });
}

}  // namespace frkc::detail::sweep
