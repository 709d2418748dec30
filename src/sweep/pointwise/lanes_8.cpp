// The pointwise loops for AVX-512.
#if defined(__x86_64__)
#define LANES 8
#include "sweep/pointwise/loops.inc"
#endif
