#include "sweep/epilogue.hpp"

#include <algorithm>
#include <cmath>

#include "support/machine.hpp"

namespace frkc::detail::sweep {
namespace {

/// Writes the squares of the values' scaled sizes, row after row. The peaks pass over a NaN.
template <bool FindsPeaks, class Absolute>
Peaks square_scaled(Rows<const double> values, const Epilogue::Measure& measure, const Piece& piece,
                    Absolute absolute, double* squares) {
  const auto larger = [](double a, double b) { return a > b ? a : b; };
  const double relative = measure.tolerances->relative;
  const double magnification = measure.magnification;
  const std::array scales{measure.scale[0].in(piece), measure.scale[1].in(piece)};
  const std::int64_t rows = piece.stride == piece.count && values.stride == piece.count &&
                                    measure.scale[0].last_stage_part < 0 &&
                                    measure.scale[1].last_stage_part < 0
                                ? 1
                                : piece.rows;
  const std::int64_t count = piece.count * piece.rows / rows;
  Peaks peaks;
  for (std::int64_t row = 0; row < rows; ++row, squares += count) {
    const double* given = values[row];
    const double* first = scales[0][row];
    const double* second = scales[1][row];
    const std::int64_t offset = piece.offset + row * piece.stride;
    double scaled = 0;
    double value = 0;
    double size = 0;
    double change = 0;
#pragma omp simd reduction(max : scaled, value, size, change)
    for (std::int64_t i = 0; i < count; ++i) {
      const double b = std::abs(second[i]);
      const double difference = second[i] - first[i];
      // The product with zero passes on a scale that is not finite.
      const double ratio = (given[i] + difference * 0.0) /
                           (absolute(offset + i) + relative * larger(std::abs(first[i]), b));
      if constexpr (FindsPeaks) {
        value = larger(std::abs(given[i]), value);
        scaled = larger(std::abs(ratio), scaled);
        size = larger(b, size);
        change = larger(std::abs(difference), change);
      }
      squares[i] = (ratio * magnification) * (ratio * magnification);
    }
    if constexpr (FindsPeaks) peaks.merge({scaled, value, size, change});
  }
  return peaks;
}

void square_magnified(Rows<const double> values, const Piece& piece, double magnification,
                      double* squares) {
  const std::int64_t count = piece.count;
  for (std::int64_t row = 0; row < piece.rows; ++row, squares += count) {
    const double* given = values[row];
#pragma omp simd
    for (std::int64_t i = 0; i < count; ++i) {
      squares[i] = (given[i] * magnification) * (given[i] * magnification);
    }
  }
}

void add_squares(const Epilogue::Measure& measure, const ArrayCombination& part, const Piece& piece,
                 Tally& tally) {
  alignas(64) std::array<double, piece_size> squares;
  if (part.count > 0) part.write(piece, {{squares.data(), piece.count}});
  const Rows<const double> values =
      part.count > 0 ? Rows<const double>{squares.data(), piece.count} : part.base.in(piece);
  const Tolerances& tolerances = *measure.tolerances;
  const std::int64_t entry = piece.offset / tolerances.stretch;
  const double* each = tolerances.absolute.data();
  const auto square_with = [&](auto absolute) {
    with_wide_vectors([&] {
      if (tally.peaks.empty()) {
        square_scaled<false>(values, measure, piece, absolute, squares.data());
      } else {
        tally.peaks[entry].merge(
            square_scaled<true>(values, measure, piece, absolute, squares.data()));
      }
    });
  };
  // With no absolute tolerance, a zero that stays zero has no error.
  const auto above_zero = [](double absolute) {
    constexpr double least = std::numeric_limits<double>::min();
    return absolute > least ? absolute : least;
  };
  if (measure.scale[0].zero() && measure.scale[1].zero()) {
    with_wide_vectors(
        [&] { square_magnified(values, piece, measure.magnification, squares.data()); });
  } else if (tolerances.stretch > 1) {
    square_with([shared = above_zero(each[entry])](std::int64_t) { return shared; });
  } else {
    square_with([=](std::int64_t offset) { return above_zero(each[offset]); });
  }
  tally.squares.add(squares.data(), piece.count * piece.rows);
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
