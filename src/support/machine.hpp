// What the sweeps need to know of the processor.
#pragma once

#include <cstdint>

// Compiles a function for plain x86-64 and for wider vectors, and picks one when the program loads.
#if defined(__x86_64__) && defined(__GLIBC__)
#define FRKC_WIDE_CLONES __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define FRKC_WIDE_CLONES
#endif

namespace frkc::detail {

/// The doubles in one vector: 8 with AVX-512, 4 with AVX2 and FMA, else 2.
[[nodiscard]] int lanes();

struct Caches {
  double second_level = 0;  ///< bytes for each core
  double last_level = 0;    ///< bytes that a core can count on
};
[[nodiscard]] Caches caches();

/// While it lives, its thread treats subnormal numbers as zero. Decaying fronts are full of them,
/// and they are very slow.
class FlushSubnormals {
 public:
  FlushSubnormals();
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;
  ~FlushSubnormals();

 private:
  std::uint64_t saved_mode_;
};

}  // namespace frkc::detail
