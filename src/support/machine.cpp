#include "support/machine.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string_view>

namespace frkc::detail {
namespace {

#if defined(__x86_64__)
constexpr std::uint64_t flush_bits = 0x8040;  // MXCSR: FTZ and DAZ
std::uint64_t float_mode() { return __builtin_ia32_stmxcsr(); }
void set_float_mode(std::uint64_t mode) { __builtin_ia32_ldmxcsr(static_cast<unsigned>(mode)); }
#elif defined(__aarch64__)
constexpr std::uint64_t flush_bits = 1U << 24;  // FPCR: FZ
std::uint64_t float_mode() {
  std::uint64_t mode = 0;
  asm volatile("mrs %0, fpcr" : "=r"(mode));
  return mode;
}
void set_float_mode(std::uint64_t mode) { asm volatile("msr fpcr, %0" : : "r"(mode)); }
#else
constexpr std::uint64_t flush_bits = 0;
std::uint64_t float_mode() { return 0; }
void set_float_mode(std::uint64_t /*mode*/) {}
#endif

int lanes_of_the_cpu() {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f")) return 8;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 4;
#endif
  return 2;
}

bool is_amd() {
#if defined(__x86_64__)
  return __builtin_cpu_is("amd") != 0;
#else
  return false;
#endif
}

}  // namespace

int lanes() {
  static const int width = [] {
    const char* text = std::getenv("FRKC_LANES");
    const std::string_view most = text == nullptr ? "" : text;
    return std::min(lanes_of_the_cpu(), most == "2" ? 2 : most == "4" ? 4 : 8);
  }();
  return width;
}

int vector_registers() {
#if defined(__x86_64__)
  return lanes() == 8 ? 32 : 16;
#else
  return 32;
#endif
}

Caches caches() {
  static const Caches sizes = [] {
    constexpr double mebibyte = 1 << 20;
    double first = 0;
    double second = 0;
    double last = 0;
#ifdef _SC_LEVEL2_CACHE_SIZE
    first = double(sysconf(_SC_LEVEL1_DCACHE_SIZE));
    second = double(sysconf(_SC_LEVEL2_CACHE_SIZE));
    last = double(sysconf(_SC_LEVEL3_CACHE_SIZE));
#endif
    if (second <= 0) second = mebibyte / 2;
    // A virtual machine shares the last level with cores that it does not see.
    const double cores = std::max(4.0, double(sysconf(_SC_NPROCESSORS_ONLN)));
    last = std::clamp(last / cores, second, std::max(second, 16 * mebibyte));
    // Zen 5, which has the larger first level, computes on 512 bits twice as fast as Zen 4.
    const Pace pace = !is_amd()                             ? Pace::waits_for_last_level
                      : lanes() == 8 && first >= (48 << 10) ? Pace::waits_for_second_level
                                                            : Pace::streams;
    return Caches{second, last, pace, is_amd() && lanes() > 2};
  }();
  return sizes;
}

FlushSubnormals::FlushSubnormals() : saved_mode_(float_mode()) {
  set_float_mode(saved_mode_ | flush_bits);
}

FlushSubnormals::~FlushSubnormals() { set_float_mode(saved_mode_); }

}  // namespace frkc::detail
