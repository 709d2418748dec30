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

void add_squares(const Ending::Measure& measure, const Blend& part, const Piece& piece,
                 SquareSum& sum) {
  std::array<double, piece_size> values;
  part.write(piece, values.data());
  if (!measure.scale[0].zero() || !measure.scale[1].zero()) {
    const std::vector<double>& absolute = measure.tolerances->absolute;
    std::array<double, piece_size> repeated;
    if (absolute.size() == 1) std::fill_n(repeated.begin(), piece.count, absolute[0]);
    divide_by_scale(values.data(), piece.count, measure.scale[0].in(piece),
                    measure.scale[1].in(piece), measure.tolerances->relative,
                    absolute.size() == 1 ? repeated.data() : &absolute[piece.offset]);
  }
  square_magnified(values.data(), piece.count, measure.magnification);
  sum.add(values.data(), piece.count);
}

}  // namespace

void Ending::apply(const Piece& piece, SquareSum& sum) const {
  for_each_part(piece, [&](const Piece& part) {
    for (const Result& result : results) result.value.write(part, result.target + part.offset);
    if (!measure) return;
    add_squares(*measure, measure->value, part, sum);
    if (measure->imaginary) add_squares(*measure, *measure->imaginary, part, sum);
  });
}

}  // namespace frkc::detail::sweep
