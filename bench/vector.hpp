// The widest vector of doubles that the compiler's target has.
#pragma once

#include <cstring>
#include <utility>

#if defined(__SSE2__)
#include <immintrin.h>
#endif

namespace bench {

#if defined(__AVX512F__)
constexpr int lanes = 8;
#elif defined(__AVX__)
constexpr int lanes = 4;
#else
constexpr int lanes = 2;
#endif
using Vector [[gnu::vector_size(lanes * sizeof(double))]] = double;

inline Vector broadcast(double value) { return value - Vector{}; }

inline Vector load(const double* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

inline void store(double* to, Vector vector) { std::memcpy(to, &vector, sizeof vector); }

/// An aligned store that passes the caches by, where the processor has one.
inline void stream(double* to, Vector vector) {
#if defined(__AVX512F__)
  _mm512_stream_pd(to, vector);
#elif defined(__AVX__)
  _mm256_stream_pd(to, vector);
#elif defined(__SSE2__)
  _mm_stream_pd(to, vector);
#else
  store(to, vector);
#endif
}

/// Calls body(0) to body(Count - 1), unrolled, so that the arrays it indexes stay in registers.
template <int Count, class Body>
[[gnu::always_inline]] inline void unrolled(const Body& body) {
  [&]<int... Index>(std::integer_sequence<int, Index...>) { (body(Index), ...); }
  (std::make_integer_sequence<int, Count>{});
}

/// The lanes of `low` and then `high`, from lane `First` on.
template <int First>
Vector window(Vector low, Vector high) {
  return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
    return __builtin_shufflevector(low, high, (First + Lane)...);
  }
  (std::make_integer_sequence<int, lanes>{});
}

/// The lanes of `even` and `odd` in turn, from lane `First` of each on.
template <int First>
Vector interleave(Vector even, Vector odd) {
  return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
    return __builtin_shufflevector(even, odd, (First + Lane / 2 + Lane % 2 * lanes)...);
  }
  (std::make_integer_sequence<int, lanes>{});
}

}  // namespace bench
