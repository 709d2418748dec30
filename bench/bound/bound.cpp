// A lower bound on a stage's time: the model's least count of operations, at the processor's
// measured peak. Loads, stores, shuffles and walls count as free. Prints the peaks, in operations
// on doubles for each ns, and then each model's bound, in ns for each unknown and stage.
#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>

#include "../vector.hpp"

namespace bench {
namespace {

/// For one cell. An operation is a sum, a product or a multiply-add.
struct LeastWork {
  const char* model;
  int fields;
  int operations;
  int products;  ///< the operations that need a multiplier
};

// The counts grant every saving, whatever it does to round-off. All weights are merged. Each stage
// may scale and shift its fields, which makes the neighbours' weight 1 and drops a constant term.
// Cells share partial sums, but a sum at most doubles the terms: 4 neighbours take 2 sums (a
// diagonal pair serves two cells), and 6 take at least 3. The older stage takes a multiply-add.
//
// Brusselator: those are 3 operations for each field. It is cheapest in v and s = v + w, whose
// rate is linear: 2 multiply-adds bring in s and v. Then v (c + v (s - v)) takes a sum and 2 more.
// Fisher: those are 4 operations, and u (c - u) takes a sum and a multiply-add.
constexpr std::array least_work{LeastWork{"brusselator", 2, 11, 6}, LeastWork{"fisher", 1, 6, 2}};

#if defined(__AVX512F__) || defined(__aarch64__)
constexpr int registers = 32;
#else
constexpr int registers = 16;
#endif

/// Operations for each ns, in one burst of independent chains that stay in registers.
template <int MultiplyAdds, int Sums>
[[gnu::noinline, gnu::flatten]] double burst() {
  constexpr int rounds = 20000;
  constexpr int sum_chains = std::clamp(Sums, 1, registers - 1 - MultiplyAdds);
  static volatile double opaque = 0.5;
  const Vector half = broadcast(opaque);
  std::array<Vector, MultiplyAdds + sum_chains> chains;

  const auto start = std::chrono::steady_clock::now();
  unrolled<chains.size()>([&](int i) { chains[i] = broadcast(opaque); });
  for (int round = 0; round < rounds; ++round) {
    unrolled<std::max(MultiplyAdds, Sums)>([&](int i) {
      if (i < MultiplyAdds) chains[i] = chains[i] * half + half;
      if (i < Sums) chains[MultiplyAdds + i % sum_chains] += half;
    });
  }
  Vector total{};
  for (const Vector chain : chains) total += chain;
  [[maybe_unused]] volatile Vector kept = total;
  const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
  return rounds * lanes * (MultiplyAdds + Sums) / time.count();
}

struct Peaks {
  double multiply_adds = 0;
  double sums = 0;
  double mixed = 0;  ///< higher than both where sums have pipes of their own
};

/// The best of many short bursts, so that some escape every interruption.
Peaks measure_peaks() {
  constexpr int many = registers * 3 / 4;
  constexpr int some = registers * 3 / 8 + 2;
  Peaks best;
  for (int turn = 0; turn < 1000; ++turn) {
    best.multiply_adds = std::max(best.multiply_adds, burst<many, 0>());
    best.sums = std::max(best.sums, burst<0, many>());
    best.mixed = std::max({best.mixed, best.multiply_adds, best.sums, burst<some, some>(),
                           burst<some, some / 2>(), burst<some, some * 3 / 2>()});
  }
  return best;
}

}  // namespace
}  // namespace bench

int main() {
  const bench::Peaks peaks = bench::measure_peaks();
  std::printf("multiply-adds %.1f\nsums %.1f\nmixed %.1f\n", peaks.multiply_adds, peaks.sums,
              peaks.mixed);
  for (const bench::LeastWork& work : bench::least_work) {
    // Sums alone set no bound, since a multiplier can add too.
    const double time =
        std::max(work.operations / peaks.mixed, work.products / peaks.multiply_adds);
    std::printf("%s %.5f\n", work.model, time / work.fields);
  }
}
