#include "sweep/epilogue.hpp"

#include <utility>

namespace frkc::detail::sweep {
namespace {

/// Writes the output in the same loop, if there is one.
void add_squares(const pointwise::Output* output, const Epilogue::Measure& measure,
                 const ArrayCombination& part, const Piece& piece, Tally& tally) {
  const Tolerances& tolerances = *measure.tolerances;
  const bool shared = tolerances.stretch > 1;
  const std::int64_t entry = piece.offset / tolerances.stretch;
  pointwise::Measure loop;
  part.locate(piece, loop.value);
  loop.first_scale = measure.scale[0].in(piece);
  loop.second_scale = measure.scale[1].in(piece);
  loop.absolutes = Operand{shared ? nullptr : tolerances.absolute.data()}.in(piece);
  loop.absolute = tolerances.absolute[entry];
  loop.relative = tolerances.relative;
  loop.magnification = measure.magnification;
  loop.finds_peaks = !tally.peaks.empty() && !(measure.scale[0].zero() && measure.scale[1].zero());
  pointwise::Measured measured;
  do {
    loop.rounders = tally.squares.rounders();
    measured =
        pointwise::loops().measure(std::exchange(output, nullptr), loop, {piece.count, piece.rows});
  } while (!tally.squares.add(measured.squares));
  if (loop.finds_peaks) merge(measured.peaks, tally.peaks[entry]);
}

}  // namespace

void Epilogue::apply(const Piece& piece, Tally& tally) const {
  if (!measure && results.size() == 1) {
    pointwise::Output lone;
    results[0].value.locate(piece, {piece.in(results[0].target)}, lone);
    const pointwise::Loops& loops = pointwise::loops();
    return (past_caches ? loops.write_past_caches : loops.write)(lone, {piece.count, piece.rows});
  }
  const bool fuses = measure && !results.empty();
  for_each_part(piece, [&](const Piece& part) {
    for (std::size_t i = 0; i < results.size() - (fuses ? 1 : 0); ++i) {
      results[i].value.write(part, {part.in(results[i].target)});
    }
    if (!measure) return;
    pointwise::Output last;
    if (fuses) results.back().value.locate(part, {part.in(results.back().target)}, last);
    add_squares(fuses ? &last : nullptr, *measure, measure->value, part, tally);
    if (measure->imaginary) add_squares(nullptr, *measure, *measure->imaginary, part, tally);
  });
}

}  // namespace frkc::detail::sweep
