// The passes that shape a kernel's loops to a processor's registers. They change no bit.
#pragma once

#include "lower/instructions.hpp"

namespace frkc::detail::lower {

struct Processor {
  int registers = 16;  ///< for vectors
  /// It gets rows from its further caches as fast as it can use them.
  bool streams_rows = false;
};

/// Has the last phase of a stage do the cheap pointwise phases of the next stage, on results that
/// are still in registers. A root or a quotient there then overlaps with the stencil's sums.
[[nodiscard]] Kernel fuse_phases(Kernel kernel);

/// Gives each phase programs for a band of rows, as high as the registers allow. A value that two
/// rows need, such as the flux through the face between them, is computed once.
[[nodiscard]] Kernel join_rows(Kernel kernel, const Processor& processor);

/// Does the same along x: a value that the cell before has computed is taken from there.
[[nodiscard]] Kernel carry_along_x(Kernel kernel, const Processor& processor);

/// Puts exponentials, roots and quotients that do not depend on each other side by side. A
/// processor looks too little ahead to overlap them by itself.
[[nodiscard]] Kernel interleave_slow_chains(Kernel kernel);

/// Starts the longest chains of a loop with no exponential first, and fills their waits with other
/// work, as far as the registers allow.
[[nodiscard]] Kernel order_by_latency(Kernel kernel);

/// Whether a program is short and straight enough for these passes.
[[nodiscard]] bool can_be_shaped(const Program& program);
/// A call spills every register, and is slow enough to hide what a shape saves.
[[nodiscard]] bool has_calls(const Program& program);

}  // namespace frkc::detail::lower
