// The interpreter's vector loops for AVX-512.
#if defined(__x86_64__)
#define LANES 8
#include "backend/interpreter/vector_loops.inc"
#endif
