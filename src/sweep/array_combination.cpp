#include "sweep/array_combination.hpp"

#include <algorithm>
#include <cstring>

#include "support/machine.hpp"

namespace frkc::detail::sweep {
namespace {

constexpr std::array<double, piece_size> zero_piece{};
constexpr std::size_t terms_per_loop = 6;

struct CombinationLoop {
  const double* base;
  const double* origin;
  std::array<const double*, terms_per_loop> terms;
  const double* weights;
};

template <std::size_t Count>
[[gnu::always_inline]] inline void combine_terms(const CombinationLoop loop, std::int64_t count,
                                                 double* target) {
  std::array<double, Count> weights;
  std::copy_n(loop.weights, Count, weights.begin());
  const double* base = loop.base;
  const double* origin = loop.origin;
  const double* const* terms = loop.terms.data();
#pragma omp simd
  for (std::int64_t i = 0; i < count; ++i) {
    double sum = weights[0] * (terms[0][i] - origin[i]);
#pragma GCC unroll 6
    for (std::size_t term = 1; term < Count; ++term) {
      sum += weights[term] * (terms[term][i] - origin[i]);
    }
    target[i] = base[i] + sum;
  }
}

void run_combination_loop(const CombinationLoop& loop, std::size_t terms, std::int64_t count,
                          double* target) {
  switch (terms) {
    case 1: return combine_terms<1>(loop, count, target);
    case 2: return combine_terms<2>(loop, count, target);
    case 3: return combine_terms<3>(loop, count, target);
    case 4: return combine_terms<4>(loop, count, target);
    case 5: return combine_terms<5>(loop, count, target);
    default: return combine_terms<terms_per_loop>(loop, count, target);
  }
}

void write_piece(const ArrayCombination& combination, const Piece& piece, double* target) {
  CombinationLoop loop{combination.base.in(piece), combination.origin.in(piece), {}, nullptr};
  if (combination.count == 0) std::memmove(target, loop.base, piece.count * sizeof(double));
  std::array<double, piece_size> partial;
  for (std::size_t first = 0; first < combination.count; first += terms_per_loop) {
    const std::size_t terms = std::min(terms_per_loop, combination.count - first);
    for (std::size_t term = 0; term < terms; ++term) {
      loop.terms[term] = combination.terms[first + term].in(piece);
    }
    loop.weights = &combination.weights[first];
    const bool last = first + terms == combination.count;
    with_wide_vectors([&] {
      return run_combination_loop(loop, terms, piece.count, last ? target : partial.data());
    });
    loop.base = partial.data();
  }
}

}  // namespace

const double* Operand::in(const Piece& piece) const {
  if (array) return array + piece.offset;
  return last_stage_part < 0 ? zero_piece.data() : piece.last_stage[last_stage_part];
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

void ArrayCombination::write(const Piece& piece, double* target) const {
  for_each_part(piece, [&](const Piece& part) {
    write_piece(*this, part, target + (part.offset - piece.offset));
  });
}

}  // namespace frkc::detail::sweep
