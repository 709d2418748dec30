// A packaged SUNDIALS is built for the oldest x86-64, and spends much of its time in its vector
// operations. These replace them, in a serial vector and its clones, with loops built for this CPU.
#pragma once

#include <nvector/nvector_serial.h>

namespace bench {

/// Each operation makes the passes that SUNDIALS' own does.
void use_native_loops(N_Vector vector);

/// Goes beyond SUNDIALS: the five terms of an RKC or RKL stage are summed in one pass.
void fuse_stage_update(N_Vector vector);

}  // namespace bench
