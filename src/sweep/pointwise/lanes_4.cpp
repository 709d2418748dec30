// The pointwise loops for AVX2.
#if defined(__x86_64__)
#define LANES 4
#include "sweep/pointwise/loops.inc"
#endif
