#include "sweep/pointwise/loops.hpp"

#include "support/machine.hpp"

namespace frkc::detail::sweep::pointwise {

const Loops& loops() {
  static const Loops& widest = loops(lanes());
  return widest;
}

const Loops& loops([[maybe_unused]] int width) {
#if defined(__x86_64__)
  if (width > 2) return width == 8 ? loops_of_8_lanes : loops_of_4_lanes;
#endif
  return loops_of_2_lanes;
}

}  // namespace frkc::detail::sweep::pointwise
