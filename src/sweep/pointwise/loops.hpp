// The loops at the two ends of a sweep: combinations, and the norm. The files that define them are
// built for wide vectors, so this one brings in no inline code.
#pragma once

#include "kernel/arguments.hpp"

namespace frkc::detail::sweep::pointwise {

using kernel::Integer;

struct Extent {
  Integer count = 0;  ///< in each row
  Integer rows = 1;
};

/// Evenly spaced rows. Null stands for zeros.
struct Source {
  const double* first;
  Integer stride;
};

/// base + sum of weight * (term - origin)
struct Sum {
  static constexpr int capacity = 12;

  Source base;
  Source origin;
  int count;
  const double* weights;
  Source terms[capacity];  // NOLINT(modernize-avoid-c-arrays): no includes here
};

/// It may be written over one of its operands.
struct Output {
  Sum value;
  double* first;
  Integer stride;
  Integer to_twin;  ///< unless it is zero, the values also go that far along
};

/// Adding and subtracting a rounder cuts a number to a multiple of the rounder's last bit.
struct Rounders {
  double upper;
  double lower;
};

/// The sums of terms as cut by the upper rounder, and of what that leaves as cut by the lower.
struct Cuts {
  double upper;
  double lower;
  double largest;  ///< of the terms' sizes; it passes over a NaN
};

/// The squares of magnification * value / (absolute + relative * max(|first|, |second|)).
/// If both scales are zeros, the value is not divided.
struct Measure {
  Sum value;
  Source first_scale;
  Source second_scale;
  Source absolutes;  ///< if null, `absolute` serves all
  double absolute;
  double relative;
  double magnification;
  Rounders rounders;
  bool finds_peaks;
};

/// The largest magnitudes that a measure met. They pass over a NaN.
struct Peaks {
  double scaled = 0;  ///< of the value in units of the tolerance
  double value = 0;
  double size = 0;    ///< of the second scale
  double change = 0;  ///< from the first scale to the second
};

struct Measured {
  Cuts squares;
  Peaks peaks;
};

struct Loops {
  void (*write)(const Output& output, Extent extent);
  /// The same. A copy to whole cache lines goes straight to memory, and does not read them first.
  void (*write_past_caches)(const Output& output, Extent extent);
  /// Writes the output too, if there is one. The measure sees its new values.
  Measured (*measure)(const Output* output, const Measure& measure, Extent extent);
  Cuts (*cut)(const double* terms, Integer count, Rounders rounders);
};

extern const Loops loops_of_2_lanes;
extern const Loops loops_of_4_lanes;
extern const Loops loops_of_8_lanes;

/// Those for this processor, or for fewer lanes than it has.
[[nodiscard]] const Loops& loops();
[[nodiscard]] const Loops& loops(int width);

}  // namespace frkc::detail::sweep::pointwise
