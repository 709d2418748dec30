// The start of every generated kernel, after kernel/arguments.hpp: vectors of LANES doubles.
using namespace frkc::detail::kernel;
typedef long long I;
typedef double V __attribute__((vector_size(8 * LANES)));
typedef double Unaligned __attribute__((vector_size(8 * LANES), aligned(8)));
typedef I W __attribute__((vector_size(8 * LANES)));
typedef decltype(V{} < V{}) M;
#ifdef __has_builtin
#define HAS_BUILTIN(name) __has_builtin(name)
#else
#define HAS_BUILTIN(name) 0
#endif
#define INLINE static inline __attribute__((always_inline))
#define BY_LANE(value) V r; for (int i = 0; i < LANES; ++i) r[i] = value; return r;
INLINE V all(double a) { return a - V{}; }
INLINE V load(const double* p) { return *(const Unaligned*)p; }
INLINE void store(double* p, V a) { *(Unaligned*)p = a; }
INLINE V truth(M holds) { return (V)(holds & (M)all(1)); }
INLINE V abs(V a) { return (V)((M)a & ~(M)all(-0.0)); }
INLINE bool any(M holds) { I r = 0; for (int i = 0; i < LANES; ++i) r |= holds[i]; return r; }
#if LANES == 8
template <int N> INLINE V window(V a, V b) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, N, N + 1, N + 2, N + 3, N + 4, N + 5, N + 6, N + 7);
#else
  return (V)__builtin_ia32_alignq512_mask((W)b, (W)a, N, W{}, 0xff);
#endif
}
INLINE V floor(V a) { V r; asm("vrndscalepd $9, %1, %0" : "=v"(r) : "v"(a)); return r; }
#elif LANES == 4
INLINE V floor(V a) { V r; asm("vroundpd $9, %1, %0" : "=x"(r) : "x"(a)); return r; }
#endif
#if LANES >= 4
INLINE V sqrt(V a) { V r; asm("vsqrtpd %1, %0" : "=v"(r) : "v"(a)); return r; }
// Clang drops an x86 builtin once it has a portable one. <immintrin.h> is too slow to compile.
INLINE V fma(V a, V b, V c) {
#if HAS_BUILTIN(__builtin_elementwise_fma)
  return __builtin_elementwise_fma(a, b, c);
#elif LANES == 8
  return __builtin_ia32_vfmaddpd512_mask(a, b, c, 0xff, 4);
#else
  return __builtin_ia32_vfmaddpd256(a, b, c);
#endif
}
#elif defined(__aarch64__)
INLINE V fma(V a, V b, V c) { BY_LANE(__builtin_fma(a[i], b[i], c[i])) }
INLINE V sqrt(V a) { BY_LANE(__builtin_sqrt(a[i])) }
INLINE V floor(V a) { BY_LANE(__builtin_floor(a[i])) }
#else
INLINE V fma(V a, V b, V c) { return a * b + c; }
#define sqrt(a) call(host, SQRT, a, a)
#define floor(a) call(host, FLOOR, a, a)
#endif
// The C library's vector exp is a call, which stalls the loop around it. This one is inlined:
// exp(x) = 2^n exp(r) with |r| <= ln(2)/2, where Taylor's series to r^13 is good to an ulp.
INLINE V exp(V x) {
  typedef unsigned long long Bits __attribute__((vector_size(8 * LANES)));
  x = x < -746 ? all(-746) : x > 710 ? all(710) : x;
  const V rounder = all(0x1.8p52 + 2046), biased = fma(x, all(1.4426950408889634), rounder);
  const V n = biased - rounder;
  const V r = fma(n, all(-1.9082149292705877e-10), fma(n, all(-0x1.62e42feep-1), x)), s = r * r;
  V even = all(1 / 479001600.0), odd = all(1 / 6227020800.0);
  even = fma(even, s, all(1 / 3628800.0)), odd = fma(odd, s, all(1 / 39916800.0));
  even = fma(even, s, all(1 / 40320.0)), odd = fma(odd, s, all(1 / 362880.0));
  even = fma(even, s, all(1 / 720.0)), odd = fma(odd, s, all(1 / 5040.0));
  even = fma(even, s, all(1 / 24.0)), odd = fma(odd, s, all(1 / 120.0));
  even = fma(even, s, all(1 / 2.0)), odd = fma(odd, s, all(1 / 6.0));
  // 2^n as two factors, so that the product overflows and underflows where exp does.
  const Bits both = (Bits)biased, half = both >> 1;
  return (1 + fma(fma(odd, r, even), s, r)) * (V)(half << 52) * (V)((both - half) << 52);
}
static __attribute__((noinline)) V by_lane(const Host* host, int function, V a, V b) {
  BY_LANE(host->scalar(function, a[i], b[i]))
}
INLINE V call(const Host* host, int function, V a, V b) {
  void* vector = host->vector[function];
  return vector ? ((V(*)(V, V))vector)(a, b) : by_lane(host, function, a, b);
}
static __attribute__((noinline)) V look_up(const Host* host, int slope, int table, V a) {
  BY_LANE(host->look_up(host->tables, table, slope, a[i]))
}
