#include "sweep/epilogue.hpp"

#include <algorithm>
#include <cmath>

#include "support/machine.hpp"

namespace frkc::detail::sweep {
namespace {

/// Replaces the values by the squares of their scaled sizes. The peaks pass over a NaN.
template <class Absolute>
Peaks square_scaled(double* values, const Epilogue::Measure& measure, const Piece& piece,
                    Absolute absolute) {
  const auto larger = [](double a, double b) { return a > b ? a : b; };
  const double relative = measure.tolerances->relative;
  const double magnification = measure.magnification;
  const std::array scales{measure.scale[0].in(piece), measure.scale[1].in(piece)};
  const auto dense = [&](const Rows<const double>& rows) { return rows.stride == piece.count; };
  const std::int64_t rows = dense(scales[0]) && dense(scales[1]) ? 1 : piece.rows;
  const std::int64_t count = piece.count * piece.rows / rows;
  Peaks peaks;
  for (std::int64_t row = 0; row < rows; ++row, values += count) {
    const double* first = scales[0][row];
    const double* second = scales[1][row];
    const std::int64_t offset = piece.offset + row * piece.stride;
    double scaled = 0;
    double value = 0;
    double size = 0;
    double change = 0;
#pragma omp simd reduction(max : scaled, value, size, change)
    for (std::int64_t i = 0; i < count; ++i) {
      const double a = std::abs(first[i]);
      const double b = std::abs(second[i]);
      const double scale = absolute(offset + i) + relative * larger(a, b);
      // With no absolute tolerance, a zero that stays zero has no error.
      const double divisor = scale == 0 ? 1e-300 : scale;
      value = larger(std::abs(values[i]), value);
      // The last term passes on a scale that is not finite.
      const double ratio = values[i] / divisor + (a * 0.0 + b * 0.0);
      values[i] = (ratio * magnification) * (ratio * magnification);
      scaled = larger(std::abs(ratio), scaled);
      size = larger(b, size);
      change = larger(std::abs(second[i] - first[i]), change);
    }
    peaks.merge({scaled, value, size, change});
  }
  return peaks;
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
  alignas(64) std::array<double, piece_size> values;
  part.write(piece, {{values.data(), piece.count}});
  const std::int64_t count = piece.count * piece.rows;
  if (measure.scale[0].zero() && measure.scale[1].zero()) {
    with_wide_vectors([&] { square_magnified(values.data(), count, measure.magnification); });
  } else {
    const Tolerances& tolerances = *measure.tolerances;
    const std::int64_t entry = piece.offset / tolerances.stretch;
    const auto square_with = [&](auto absolute) {
      return with_wide_vectors(
          [&] { return square_scaled(values.data(), measure, piece, absolute); });
    };
    const double* each = tolerances.absolute.data();
    const Peaks peaks = tolerances.stretch > 1
                            ? square_with([shared = each[entry]](std::int64_t) { return shared; })
                            : square_with([each](std::int64_t offset) { return each[offset]; });
    if (!tally.peaks.empty()) tally.peaks[entry].merge(peaks);
  }
  tally.squares.add(values.data(), count);
}

}  // namespace

void Epilogue::apply(const Piece& piece, Tally& tally) const {
  const auto write_results = [this](const Piece& part) {
    for (const Result& result : results) result.value.write(part, {part.in(result.target)});
  };
  if (!measure && results.size() == 1) return write_results(piece);
  for_each_part(piece, [&](const Piece& part, std::int64_t /*row*/, std::int64_t /*column*/) {
    write_results(part);
    if (!measure) return;
    add_squares(*measure, measure->value, part, tally);
    if (measure->imaginary) add_squares(*measure, *measure->imaginary, part, tally);
  });
}

}  // namespace frkc::detail::sweep
