// The interpreter's vector loops for any processor.
#define LANES 2
#include "backend/interpreter/vector_loops.inc"
