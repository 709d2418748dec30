#include "sweep/blend.hpp"

#include <algorithm>
#include <cstring>

#include "sweep/machine.hpp"

namespace frkc::detail::sweep {
namespace {

constexpr std::array<double, piece_size> zero_piece{};
constexpr std::size_t terms_per_loop = 6;

struct BlendLoop {
  const double* base;
  const double* origin;
  std::array<const double*, terms_per_loop> terms;
  const double* weights;
};

template <std::size_t Count>
[[gnu::always_inline]] inline void blend_terms(const BlendLoop loop, std::int64_t count,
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

FRKC_WIDE_CLONES void run_blend_loop(const BlendLoop& loop, std::size_t terms, std::int64_t count,
                                     double* target) {
  switch (terms) {
    case 1: return blend_terms<1>(loop, count, target);
    case 2: return blend_terms<2>(loop, count, target);
    case 3: return blend_terms<3>(loop, count, target);
    case 4: return blend_terms<4>(loop, count, target);
    case 5: return blend_terms<5>(loop, count, target);
    default: return blend_terms<terms_per_loop>(loop, count, target);
  }
}

void write_piece(const Blend& blend, const Piece& piece, double* target) {
  BlendLoop loop{blend.base.in(piece), blend.origin.in(piece), {}, nullptr};
  if (blend.count == 0) std::memmove(target, loop.base, piece.count * sizeof(double));
  std::array<double, piece_size> partial;
  for (std::size_t first = 0; first < blend.count; first += terms_per_loop) {
    const std::size_t terms = std::min(terms_per_loop, blend.count - first);
    for (std::size_t term = 0; term < terms; ++term) {
      loop.terms[term] = blend.terms[first + term].in(piece);
    }
    loop.weights = &blend.weights[first];
    const bool last = first + terms == blend.count;
    run_blend_loop(loop, terms, piece.count, last ? target : partial.data());
    loop.base = partial.data();
  }
}

}  // namespace

const double* Operand::in(const Piece& piece) const {
  if (array) return array + piece.offset;
  return last_stage_part < 0 ? zero_piece.data() : piece.last_stage[last_stage_part];
}

bool Blend::reads(const double* array) const {
  const auto is_it = [array](const Operand& operand) { return operand.array == array; };
  return is_it(base) || is_it(origin) || std::any_of(terms.begin(), terms.begin() + count, is_it);
}

void Blend::list_arrays(std::vector<const double*>& arrays) const {
  const auto add = [&](const Operand& operand) {
    if (operand.array && std::find(arrays.begin(), arrays.end(), operand.array) == arrays.end()) {
      arrays.push_back(operand.array);
    }
  };
  add(base);
  add(origin);
  std::for_each(terms.begin(), terms.begin() + count, add);
}

bool Blend::zero() const {
  return base.zero() && origin.zero() &&
         std::all_of(terms.begin(), terms.end(), [](const Operand& term) { return term.zero(); });
}

void Blend::write(const Piece& piece, double* target) const {
  for_each_part(piece, [&](const Piece& part) {
    write_piece(*this, part, target + (part.offset - piece.offset));
  });
}

}  // namespace frkc::detail::sweep
