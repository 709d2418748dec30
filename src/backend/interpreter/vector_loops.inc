// Defines vector_loop<LANES>.
#include "backend/interpreter/vector_loops.hpp"

namespace frkc::detail::backend {
namespace {

#include "kernel/vectors.inc"

template <class Formula>
void for_all(const Operands on, Formula formula) {
  for (I i = 0; i < on.count; i += LANES) {
    store(on.out + i, formula(load(on.a + i), load(on.b + i), load(on.c + i)));
  }
}

}  // namespace

template <>
void vector_loop<LANES>(VectorOperation operation, const kernel::Host* host, int function,
                        const Operands& on) {
  using Is = VectorOperation;
  switch (operation) {
    case Is::multiply_add: return for_all(on, [](V a, V b, V c) { return fma(a, b, c); });
    case Is::multiply_subtract: return for_all(on, [](V a, V b, V c) { return fma(a, b, -c); });
    case Is::subtract_product: return for_all(on, [](V a, V b, V c) { return fma(-a, b, c); });
    case Is::exp: return for_all(on, [](V a, V, V) { return exp(a); });
    case Is::call: return for_all(on, [=](V a, V b, V) { return call(host, function, a, b); });
  }
}

}  // namespace frkc::detail::backend
