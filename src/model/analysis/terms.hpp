// Reading a rate as a sum of operators, each with a sign and a coefficient.
#pragma once

#include <functional>
#include <set>
#include <vector>

#include "model/tree.hpp"

namespace frkc::detail::model {

[[nodiscard]] bool is_product(const Expression& e);

/// The nodes of those kinds in `e`, each once. It does not enter arrays.
[[nodiscard]] std::vector<Expression> all_of_kinds(const Expression& e, Kinds set);

/// The fields that the cells' values of `roots` follow, also by way of arrays.
[[nodiscard]] std::set<int> fields_in(const Equations& equations,
                                      const std::vector<Expression>& roots);

/// `e` with each array that stands outside all operators replaced by what `value` gives for it,
/// and so on within that. An array stays if `value` gives null.
[[nodiscard]] Expression written_out(const Expression& e, const Rewrite& value);
/// The same for every array: outside an operator, its walls make no difference.
[[nodiscard]] Expression written_out(const Expression& e, const Equations& equations);

using SignedRewrite = std::function<Expression(const Expression&, int sign)>;
/// Rewrites each divergence and Laplacian, knowing the sign with which it enters the rate. A
/// factor that varies counts as positive, apart from the signs written in it.
[[nodiscard]] Expression rewrite_signed(const Expression& rate, const SignedRewrite& change);

/// A divergence whose upwind fluxes look upstream if it enters a rate with that sign.
[[nodiscard]] Expression oriented(const Expression& divergence, int sign);

/// The factor with which a rate holds some terms. `of_term` gives that of one operator or flux,
/// or null for none. What stands inside a nonlinear function is left out.
[[nodiscard]] Expression coefficient_in(const Expression& rate, const Rewrite& of_term);

/// The derivative of a pointwise expression by a field or an array, as a difference quotient; null
/// if it does not hold that one.
[[nodiscard]] Expression sensitivity(const Expression& e, const Expression& variable);

/// An entry of the symmetric matrix with which `rate` holds the second derivatives of a field or an
/// array; null for none.
[[nodiscard]] Expression diffusivity(const Grid& grid, const Expression& rate,
                                     const Expression& variable, int row, int column);

/// The arrays that follow the fields and whose derivatives a rate takes. They make derivatives
/// above the second, which may damp what the lower ones amplify.
[[nodiscard]] std::vector<Expression> differentiated_arrays(const Expression& rate);

}  // namespace frkc::detail::model
