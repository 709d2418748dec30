#include "sweep/array_combination.hpp"

#include <algorithm>

#include "support/machine.hpp"

namespace frkc::detail::sweep {
namespace {

alignas(64) constexpr std::array<double, piece_size> zero_piece{};
constexpr std::size_t terms_per_loop = 6;
constexpr std::int64_t write_ahead = 64;

struct CombinationLoop {
  Rows<const double> base;
  Rows<const double> origin;
  const Rows<const double>* terms = nullptr;
  const double* weights = nullptr;
};

template <std::size_t Count, bool HasTwin>
void combine_rows(const CombinationLoop& loop, const Piece& piece, const Target& target) {
  std::array<double, Count + 1> weights;
  std::array<const double*, Count + 1> terms;
  for (std::size_t term = 0; term != Count; ++term) {
    weights[term] = loop.weights[term];
    terms[term] = loop.terms[term].first;
  }
  const double* base = loop.base.first;
  const double* origin = loop.origin.first;
  double* first = target.rows.first;
  const std::int64_t to_twin = target.to_twin;
  const auto combine = [&](std::int64_t i) {
    double value = base[i];
    if constexpr (Count > 0) {
      double sum = weights[0] * (terms[0][i] - origin[i]);
#pragma GCC unroll 6
      for (std::size_t term = 1; term < Count; ++term) {
        sum += weights[term] * (terms[term][i] - origin[i]);
      }
      value += sum;
    }
    first[i] = value;
    if constexpr (HasTwin) first[i + to_twin] = value;
  };
  // Blocks of a known length spare short rows the preparations of a vectorised loop.
  constexpr std::int64_t block = 8;
  const std::int64_t count = piece.count;
  for (std::int64_t rows = piece.rows; rows > 0; --rows) {
    std::int64_t done = 0;
    for (; done + block <= count; done += block) {
      // A store that misses the cache holds up those behind it.
      __builtin_prefetch(first + done + write_ahead, 1);
      if constexpr (HasTwin) __builtin_prefetch(first + done + write_ahead + to_twin, 1);
#pragma omp simd
      for (std::int64_t i = 0; i < block; ++i) combine(done + i);
    }
    for (; done < count; ++done) combine(done);
    if (rows == 1) break;
    for (std::size_t term = 0; term != Count; ++term) terms[term] += loop.terms[term].stride;
    base += loop.base.stride;
    origin += loop.origin.stride;
    first += target.rows.stride;
  }
}

template <std::size_t Count>
void combine_terms(const CombinationLoop& loop, const Piece& piece, const Target& target) {
  with_wide_vectors([&] {
    if (target.to_twin != 0) return combine_rows<Count, true>(loop, piece, target);
    combine_rows<Count, false>(loop, piece, target);
  });
}

constexpr std::array combination_loops{combine_terms<0>,
                                       combine_terms<1>,
                                       combine_terms<2>,
                                       combine_terms<3>,
                                       combine_terms<4>,
                                       combine_terms<5>,
                                       combine_terms<terms_per_loop>};

/// Adds one loop's worth of the combination's terms, from the first, to `base`.
void add_terms(const ArrayCombination& combination, std::size_t first, Rows<const double> base,
               const Piece& piece, const Target& target) {
  const std::size_t count = std::min(terms_per_loop, combination.count - first);
  std::array<Rows<const double>, terms_per_loop> terms;
  for (std::size_t term = 0; term < count; ++term) {
    terms[term] = combination.terms[first + term].in(piece);
  }
  combination_loops[count](
      {base, combination.origin.in(piece), terms.data(), &combination.weights[first]}, piece,
      target);
}

}  // namespace

void copy_rows(Rows<const double> source, const Piece& piece, const Target& target) {
  combine_terms<0>({source, source}, piece, target);
}

Rows<const double> Operand::in(const Piece& piece) const {
  if (array) return piece.in(array);
  return last_stage_part < 0 ? Rows<const double>{zero_piece.data()}
                             : piece.last_stage[last_stage_part];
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
  static_assert(capacity <= 2 * terms_per_loop);
  const bool one_loop = count <= terms_per_loop;
  if (one_loop && piece.count <= piece_size) {
    return add_terms(*this, 0, base.in(piece), piece, target);
  }
  for_each_part(piece, [&](const Piece& part, std::int64_t row, std::int64_t column) {
    if (one_loop) return add_terms(*this, 0, base.in(part), part, target.from(row, column));
    std::array<double, piece_size> partial;
    add_terms(*this, 0, base.in(part), part, {{partial.data(), part.count}});
    add_terms(*this, terms_per_loop, {partial.data(), part.count}, part, target.from(row, column));
  });
}

}  // namespace frkc::detail::sweep
