#include "sweep/array_combination.hpp"

#include <algorithm>

namespace frkc::detail::sweep {

void copy_rows(Rows<const double> source, const Piece& piece, const Target& target) {
  static constexpr ArrayCombination copy{.base = {.last_stage_part = 0}};
  copy.write({.count = piece.count, .rows = piece.rows, .last_stage = {source}}, target);
}

bool ArrayCombination::reads(const double* array) const {
  const auto is_it = [array](const Operand& operand) { return operand.array == array; };
  return is_it(base) || is_it(origin) || std::any_of(terms.begin(), terms.begin() + count, is_it);
}

void ArrayCombination::list_arrays(std::vector<const double*>& arrays) const {
  const auto add = [&](const Operand& operand) {
    if (operand.array && std::find(arrays.begin(), arrays.end(), operand.array) == arrays.end()) {
      arrays.push_back(operand.array);
    }
  };
  add(base);
  add(origin);
  std::for_each(terms.begin(), terms.begin() + count, add);
}

bool ArrayCombination::zero() const {
  return base.zero() && origin.zero() &&
         std::all_of(terms.begin(), terms.end(), [](const Operand& term) { return term.zero(); });
}

void ArrayCombination::write(const Piece& piece, const Target& target) const {
  pointwise::Output output;
  locate(piece, target, output);
  pointwise::loops().write(output, {piece.count, piece.rows});
}

}  // namespace frkc::detail::sweep
