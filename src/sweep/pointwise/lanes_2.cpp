// The pointwise loops for any processor.
#define LANES 2
#include "sweep/pointwise/loops.inc"
