// Arithmetic on vectors of LANES doubles, after kernel/arguments.hpp. Every generated kernel starts
// with this text. The interpreter includes it, so that both round alike, and so do a sweep's ends.
// NOLINTBEGIN: it includes nothing, and must suit a user's older compiler.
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
// Keeps the compiler from taking an address apart, or from stepping a pointer for each row.
template <class T> INLINE T opaque(T a) { asm("" : "+r"(a)); return a; }
// Each use of an index looks new, so its sum with the pointer is left to the instruction.
INLINE double* at(I pointer, I& index) { asm volatile("" : "+r"(index)); return (double*)(pointer + index); }
// With nothing to fetch, a loop fetches from its own rows, to no effect.
INLINE I to_fetch(const Arguments& row, int which) { return row.upcoming[which] ? row.upcoming[which] : (I)row.data(0); }
INLINE V all(double a) { return a - V{}; }
INLINE V load(const double* p) { return *(const Unaligned*)p; }
INLINE void store(double* p, V a) { *(Unaligned*)p = a; }
INLINE void copy_ends_round(double* p, I n) { store(p + n, load(p)); store(p - LANES, load(p + n - LANES)); }
INLINE V truth(M holds) { return (V)(holds & (M)all(1)); }
INLINE V abs(V a) { return (V)((M)a & ~(M)all(-0.0)); }
INLINE bool any(M holds) { I r = 0; for (int i = 0; i < LANES; ++i) r |= holds[i]; return r; }
// The vector that starts at lane N of a, and runs on into b.
#if LANES == 8
#define FROM(N) N, N + 1, N + 2, N + 3, N + 4, N + 5, N + 6, N + 7
#elif LANES == 4
#define FROM(N) N, N + 1, N + 2, N + 3
#else
#define FROM(N) N, N + 1
#endif
template <int N> INLINE V window(V a, V b) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, FROM(N));
#elif LANES == 8
  return (V)__builtin_ia32_alignq512_mask((W)b, (W)a, N, W{}, 0xff);
#elif LANES == 4
  const V middle = __builtin_shuffle(a, b, W{FROM(2)});
  return N == 1 ? __builtin_shuffle(a, middle, W{1, 4, 3, 6}) : __builtin_shuffle(middle, b, W{1, 4, 3, 6});
#else
  return __builtin_shuffle(a, b, W{FROM(N)});
#endif
}
// Every 512-bit load that is not aligned straddles two cache lines, and two loads and a shuffle are
// quicker than that.
template <int N> INLINE V beside(const double* p) {
  if (LANES < 8 || N == 0 || N <= -LANES || N >= LANES) return load(p + N);
  return window<(N & (LANES - 1))>(load(p + (N & -LANES)), load(p + (N & -LANES) + LANES));
}
#if LANES == 8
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
// The C library's vector exp is a call, which stalls the loop around it. This one is inlined, and
// takes several vectors through each step together, as one alone would wait at every step.
// exp(x) = 2^n exp(r), and the polynomial in r is Taylor's series, economised with Chebyshev's
// polynomials until it leaves an error of 2e-17.
#define EACH(step) _Pragma("GCC unroll 8") for (int i = 0; i < N; ++i) { step; }
// Adding the rounder cuts n to a multiple of its last bit, and leaves n in the low bits of `biased`.
template <int N> INLINE void reduce(V (&x)[N], V (&biased)[N], V (&n)[N], V rounder) {
  EACH(biased[i] = fma(x[i], all(1.4426950408889634), rounder))
  EACH(n[i] = biased[i] - rounder)
  EACH(x[i] = fma(n[i], all(-0x1.62e42feep-1), x[i]))
  EACH(x[i] = fma(n[i], all(-1.9082149292705877e-10), x[i]))
}
#if LANES >= 4
// These two pass on a NaN in their second operand.
INLINE V within(double low, V a, double high) {
  asm("vmaxpd %2, %1, %0" : "=v"(a) : "v"(all(low)), "v"(a));
  asm("vminpd %2, %1, %0" : "=v"(a) : "v"(all(high)), "v"(a));
  return a;
}
#else
INLINE V within(double low, V a, double high) { return a < low ? all(low) : a > high ? all(high) : a; }
#endif
#if LANES == 8
// Here n counts sixteenths, and two registers hold the table of their powers.
template <int N> INLINE void exp_of_all(V (&x)[N]) {
  const V low = {1.0, 1.0442737824274138, 1.0905077326652577, 1.1387886347566916,
                 1.189207115002721, 1.241857812073484, 1.2968395546510096, 1.3542555469368927};
  const V high = {1.4142135623730951, 1.4768261459394993, 1.5422108254079407, 1.6104903319492543,
                  1.681792830507429, 1.7562521603732995, 1.8340080864093424, 1.9152065613971474};
  V power[N], n[N], sum[N];
  EACH(x[i] = within(-746, x[i], 710))
  reduce(x, power, n, all(0x1.8p48));
  EACH(asm("vpermi2pd %2, %1, %0" : "+v"(power[i]) : "v"(low), "v"(high)))
  EACH(sum[i] = fma(x[i], all(0.0013889092704882904), all(0.008333473092997963)))
  EACH(sum[i] = fma(sum[i], x[i], all(0.04166666666188117)))
  EACH(sum[i] = fma(sum[i], x[i], all(0.1666666666420555)))
  EACH(sum[i] = fma(sum[i], x[i], all(0.5000000000000003)))
  EACH(sum[i] = fma(sum[i], x[i], all(1.0000000000000007)))
  EACH(x[i] = fma(x[i] * power[i], sum[i], power[i]))
  EACH(asm("vscalefpd %2, %1, %0" : "=v"(x[i]) : "v"(x[i]), "v"(n[i])))
}
#else
template <int N> INLINE void exp_of_all(V (&x)[N]) {
  V biased[N], n[N], sum[N];
  EACH(x[i] = within(-746, x[i], 710))
  reduce(x, biased, n, all(0x1.8p52 + 2046));
  EACH(sum[i] = all(2.5105245845597674e-08))
#define HORNER(a) EACH(sum[i] = fma(sum[i], x[i], all(a)))
  HORNER(2.762012275502573e-07) HORNER(2.7557255330683724e-06) HORNER(2.4801521223491958e-05)
  HORNER(0.0001984126987487566) HORNER(0.0013888888917260632) HORNER(0.008333333333326119)
  HORNER(0.04166666666662403) HORNER(0.1666666666666667) HORNER(0.5000000000000001)
  HORNER(1) HORNER(1)
  // 2^n as two factors, so that the product overflows and underflows where exp does.
  typedef unsigned long long Bits __attribute__((vector_size(8 * LANES)));
  EACH(const Bits both = (Bits)biased[i]; const Bits half = both >> 1;
       x[i] = sum[i] * (V)(half << 52) * (V)((both - half) << 52))
}
#endif
INLINE V exp(V x) { V one[1] = {x}; exp_of_all(one); return one[0]; }
static __attribute__((noinline, unused)) V exp_by_call(V x) { return exp(x); }
static __attribute__((noinline)) V by_lane(const Host* host, int function, V a, V b) {
  BY_LANE(host->scalar(function, a[i], b[i]))
}
INLINE V call(const Host* host, int function, V a, V b) {
  void* vector = host->vector[function];
  return vector ? ((V(*)(V, V))vector)(a, b) : by_lane(host, function, a, b);
}
static __attribute__((noinline, unused)) V look_up(const Host* host, int slope, int table, V a) {
  BY_LANE(host->look_up(host->tables, table, slope, a[i]))
}
// NOLINTEND
