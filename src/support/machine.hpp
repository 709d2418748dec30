// What the sweeps need to know of the processor.
#pragma once

#include <cstdint>

namespace frkc::detail {

/// The doubles in one vector: 8 with AVX-512, 4 with AVX2 and FMA, else 2. The environment's
/// FRKC_LANES may lower that.
[[nodiscard]] int lanes();
/// How many such vectors the processor's registers hold.
[[nodiscard]] int vector_registers();

#if defined(__x86_64__)
template <class Loop>
[[gnu::target("avx512f"), gnu::flatten]] auto with_avx512(const Loop& loop) {
  return loop();
}
template <class Loop>
[[gnu::target("avx2"), gnu::flatten]] auto with_avx2(const Loop& loop) {
  return loop();
}
#endif

/// Runs a loop as compiled for vectors of lanes() doubles.
template <class Loop>
auto with_wide_vectors(const Loop& loop) {
#if defined(__x86_64__)
  static const int width = lanes();
  if (width > 2) return width == 8 ? with_avx512(loop) : with_avx2(loop);
#endif
  return loop();
}

/// Which cache holds up a stage that goes along rows.
enum class Pace {
  waits_for_second_level,  ///< it pays to cut rows until they fit the first
  waits_for_last_level,    ///< they should fit the second, but be long
  streams,                 ///< none, as long as the rows are long
};

struct Caches {
  double second_level = 0;  ///< bytes for each core
  double last_level = 0;    ///< bytes that a core can count on
  Pace pace = Pace::waits_for_last_level;
  bool stores_past_them = false;  ///< whether that is known to be no slower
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
