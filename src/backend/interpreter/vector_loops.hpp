// The operations that generated code rounds in its own way, as loops for the interpreter. The files
// that define them are built for wide vectors, so this one brings in no library's inline code.
#pragma once

#include "kernel/arguments.hpp"

namespace frkc::detail::backend {

struct Operands {
  const double* a;
  const double* b;
  const double* c;
  double* out;
  kernel::Integer count;
};

enum class VectorOperation { multiply_add, multiply_subtract, subtract_product, exp, call };

/// The count is a multiple of the lanes. `function` is for a call.
template <int Lanes>
void vector_loop(VectorOperation operation, const kernel::Host* host, int function,
                 const Operands& on);
template <>
void vector_loop<2>(VectorOperation, const kernel::Host*, int, const Operands&);
template <>
void vector_loop<4>(VectorOperation, const kernel::Host*, int, const Operands&);
template <>
void vector_loop<8>(VectorOperation, const kernel::Host*, int, const Operands&);

}  // namespace frkc::detail::backend
