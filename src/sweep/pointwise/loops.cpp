#include "sweep/pointwise/loops.hpp"

#include "support/machine.hpp"

namespace frkc::detail::sweep::pointwise {

const Loops& loops() {
#if defined(__x86_64__)
  static const int width = lanes();
  if (width > 2) return width == 8 ? loops_of_8_lanes : loops_of_4_lanes;
#endif
  return loops_of_2_lanes;
}

}  // namespace frkc::detail::sweep::pointwise
