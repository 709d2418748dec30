// The interpreter's vector loops for AVX2.
#if defined(__x86_64__)
#define LANES 4
#include "backend/interpreter/vector_loops.inc"
#endif
