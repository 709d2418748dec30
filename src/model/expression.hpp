// The checked expression tree. Parameters are numbers here, and a pointwise helper is its own
// expression, shared between its uses: so walk a tree with a memo.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "arithmetic/function.hpp"

namespace frkc::detail::model {

/// A place in the model's text, from 1; 0 if there is none.
struct Position {
  int line = 0;
  int column = 0;
};

enum class Kind : std::uint8_t {
  number,      ///< `number`
  coordinate,  ///< along axis `index`
  time,
  field,       ///< Model::fields[index]
  array,       ///< Model::arrays[index]
  data,        ///< Model::data[index]; only in an initial state, the mask or an array's value
  uniform,     ///< random(), from the stream `key`
  normal,      ///< normal(), from the stream `key`
  field_rate,  ///< rate(fields[index]) in `until`, never inside an operator or at()
  mask_face,   ///< 1 if the face on side `number` along axis `index` is of the MaskFaces `key`

  function,  ///< `function` of the operands
  table,     ///< Model::tables[index] at operands[0]

  // An operand of an operator or of a flux holds no operator: such a one has become an array.
  laplace,
  first_derivative,   ///< along axis `index`
  second_derivative,  ///< along axis `index`
  mixed_derivative,   ///< along the two axes other than `index`
  gradient_product,   ///< dot(grad(operands[0]), grad(operands[1]))
  divergence,         ///< of the sum of its operands, which are fluxes

  // operands[0] is e; signs and scalar factors are part of the other operands.
  diffusive_flux,  ///< operands[1] * grad(e)
  harmonic_flux,   ///< operands[2] * harmonic(operands[1]) * grad(e)
  tensor_flux,     ///< [operands[1...], row by row] * grad(e)
  central_flux,    ///< [operands[1...]] * e
  upwind_flux,     ///< the same; e moves along `number` (1 or -1) times that vector

  // In probes and `until` alone. They do not nest, and fields occur only inside them.
  integral,
  mean,
  maximum,
  minimum,
  at,  ///< operands[0], which holds no operator, at the numbers operands[1...]
};

enum class MaskFaces : std::uint8_t {
  all,    ///< between a cell inside the mask and one outside
  steps,  ///< those that alone join an outer corner to an inner one, as along any slanted edge
};

struct Node;
using Expression = std::shared_ptr<const Node>;

struct Node {
  Kind kind = Kind::number;
  Function function = Function::add;
  double number = 0;
  int index = 0;
  std::uint64_t key = 0;
  std::vector<Expression> operands;
  Position position;
  /// The field whose walls a divergence or a Laplacian meets wherever it stands; else -1.
  int walls_of = -1;
  // Summaries that the functions of tree.hpp keep.
  std::uint32_t contents = 0;
  int depth = 1;
  bool quotient = false;  ///< it is a product with a divisor, even if that has become one number
};

}  // namespace frkc::detail::model
