// Does it pay to put a segment's ends into its first and last stage? Times the five segments of a
// step of the 400 x 400 Brusselator by hand, with zeros beyond the grid, in both ways. Prints the
// least cost of each (fused first), in ns for each unknown and stage. Usage: bench_ends ROUNDS
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "../vector.hpp"
#include "support/buffer.hpp"

namespace bench {
namespace {

constexpr int cells = 400;
constexpr int vectors = cells / lanes;  ///< in a row
constexpr int stages = 17;
constexpr int height = lanes == 8 ? 4 : 2;  ///< of a band
constexpr int pitch = (vectors + 2) | 1;    ///< from a field to the next, in the ring
constexpr int ring_rows = stages + height + 3;
/// With room at both ends for the rows that are fetched ahead.
constexpr int array_size = (2 * cells + 4 * ring_rows) * vectors + 73;
constexpr std::array weights{0.3, -0.2, 0.15, 0.4, 0.2};
constexpr std::array error_weights{0.01, -0.02, 0.03, -0.01, 0.02};

enum class With { neither, start, end };

Vector larger(Vector a, Vector b) { return a > b ? a : b; }
Vector size_of(Vector a) {
  using Bits = decltype(a < Vector{});
  return Vector(Bits(a) & ~Bits(broadcast(-0.0)));
}

/// As much arithmetic as frkc's norm has: four peaks, and a sum of squares in two bins.
struct Norm {
  Vector upper{}, lower{}, scaled{}, error{}, size{}, change{};

  void add(Vector value, Vector before, Vector after) {
    const Vector ratio =
        (value + (after - before) * 0.0) / (1e-5 + 1e-5 * larger(size_of(before), size_of(after)));
    scaled = larger(size_of(ratio), scaled);
    error = larger(size_of(value), error);
    size = larger(size_of(after), size);
    change = larger(size_of(after - before), change);
    const Vector cut = (ratio * ratio + 0x1.8p32) - 0x1.8p32;
    upper += cut;
    lower += ((ratio * ratio - cut) + 0x1.8p-8) - 0x1.8p-8;
  }
};

class Step {
 public:
  Step() : storage_(std::size_t{lanes} * (6 * array_size + 4 * pitch * (ring_rows + 2))) {
    auto* next = reinterpret_cast<Vector*>(storage_.data());
    for (Vector*& array : arrays_) array = std::exchange(next, next + array_size) + spare;
    std::fill_n(zeros_ = next, 4 * pitch * (ring_rows + 2), Vector{});
    for (int y = 0; y < cells; ++y) rows_[y] = next + 4 * pitch * (1 + y % ring_rows);
    for (int i = 0; i < 2 * cells * cells; ++i) {
      arrays_[0][i / lanes][i % lanes] = 1 + 0.3 * std::sin(0.37 * i);
    }
  }

  template <bool Fused>
  void run() {
    norm_ = {};
    unrolled<5>([&](int earlier) { (this->*segments<Fused>[earlier])(); });
  }

  /// The new state and the norm. It spoils the former, so that the next run must write it again.
  std::vector<double> take_results() {
    const Norm& n = norm_;
    const auto* state = reinterpret_cast<const double*>(arrays_[5]);
    std::vector<double> all(state, state + 2 * cells * cells);
    std::fill_n(arrays_[5], 2 * cells * vectors, broadcast(NAN));
    for (const Vector part : {n.upper + n.lower, n.scaled, n.error, n.size, n.change}) {
      for (int lane = 0; lane < lanes; ++lane) all.push_back(part[lane]);
    }
    return all;
  }

 private:
  static constexpr int spare = 2 * ring_rows * vectors;

  /// A stage reads the rows of its own parity, and writes the others.
  [[nodiscard]] Vector* row(int y, int stage) const {
    return (y < 0 || y >= cells ? zeros_ : rows_[y]) + 1 + stage % 2 * 2 * pitch;
  }
  static int place(int field, int y) { return (field * cells + y) * vectors; }

  /// `Earlier` segments have left their ends in the arrays after the state.
  template <int Earlier>
  static Vector start_at(const std::array<Vector*, 6>& arrays, int i) {
    const Vector state = arrays[0][i];
    if constexpr (Earlier == 0) return state;
    Vector sum = weights[0] * (arrays[1][i] - state);
#pragma GCC unroll 4
    for (int k = 1; k < Earlier; ++k) sum += weights[k] * (arrays[k + 1][i] - state);
    return state + sum;
  }

  template <int Earlier>
  static void end_at(const std::array<Vector*, 6>& arrays, int i, Vector last, Norm& norm) {
    if constexpr (Earlier == 4) {
      const Vector state = arrays[0][i];
      Vector sum = weights[4] * (last - state);
      Vector error = error_weights[4] * (last - state);
      unrolled<4>([&](int k) {
        sum += weights[k] * (arrays[k + 1][i] - state);
        error += error_weights[k] * (arrays[k + 1][i] - state);
      });
      last = state + sum;
      norm.add(error, state, last);
    }
    arrays[Earlier + 1][i] = last;
  }

  template <With Ends, int Earlier, int Rows>
  [[gnu::noinline, gnu::flatten]] void band(int y, int stage, const Vector* const* upcoming) {
    const auto arrays = arrays_;
    Norm norm = norm_;
    std::array<Vector*, Rows + 2> now;
    std::array<Vector*, Rows> next;
    unrolled<Rows + 2>([&](int r) { now[r] = row(y - 1 + r, stage); });
    unrolled<Rows>([&](int r) { next[r] = row(y + r, stage + 1); });
    const auto start_column = [&](int x) {
      if (Ends != With::start || x == vectors) return;
      unrolled<2 * Rows>([&](int i) {
        const int r = i % Rows;
        now[r + 2][i / Rows * pitch + x] =
            start_at<Earlier>(arrays, place(i / Rows, y + r + 1) + x);
      });
    };
    start_column(0);
    std::array<std::array<Vector, 2>, Rows> behind{};
    std::array<std::array<Vector, 2>, Rows> here;
    unrolled<2 * Rows>([&](int i) { here[i / 2][i % 2] = now[i / 2 + 1][i % 2 * pitch]; });
    const std::array fetched{upcoming[0], upcoming[1]};
#pragma GCC unroll 3
    for (int x = 0; x < vectors; ++x) {
      if (Ends == With::neither)
        unrolled<2>([&](int i) { __builtin_prefetch(fetched[i] + x, 0, 2); });
      start_column(x + 1);
      std::array south{now[0][x], now[0][pitch + x]};
      unrolled<Rows>([&](int r) {
        const std::array<Vector, 2> u = here[r];
        std::array<Vector, 2> around;
        std::array<Vector, 2> older;
        unrolled<2>([&](int f) {
          here[r][f] = now[r + 1][f * pitch + x + 1];
          const Vector north = r + 1 < Rows ? here[(r + 1) % Rows][f] : now[r + 2][f * pitch + x];
          around[f] = (window<lanes - 1>(behind[r][f], u[f]) + window<1>(u[f], here[r][f])) +
                      (south[f] + north);
          older[f] = Ends == With::start ? u[f] : next[r][f * pitch + x];
        });
        south = behind[r] = u;
        const Vector both = u[0] * u[1];
        const std::array result{
            1e-4 - 0.3 * older[0] + u[0] * (0.8996 + 1e-4 * both) + 0.1 * around[0],
            0.9 * u[1] - 0.3 * older[1] + u[0] * (3e-4 - 1e-4 * both) + 0.1 * around[1]};
        unrolled<2>([&](int f) {
          if (Ends == With::end)
            return end_at<Earlier>(arrays, place(f, y + r) + x, result[f], norm);
          next[r][f * pitch + x] = result[f];
        });
      });
    }
    if (Ends == With::end) norm_ = norm;
  }

  template <int Earlier>
  [[gnu::noinline, gnu::flatten]] void load_rows(int first) {
    const auto arrays = arrays_;
    for (int field = 0; field < 2; ++field) {
      for (int y = first; y < std::min(first + height, cells); ++y) {
        Vector* to = row(y, 0) + field * pitch;
        for (int x = 0; x < vectors; ++x) {
          to[x] = to[2 * pitch + x] = start_at<Earlier>(arrays, place(field, y) + x);
        }
      }
    }
  }

  template <int Earlier>
  [[gnu::noinline, gnu::flatten]] void finish_rows(int first) {
    const auto arrays = arrays_;
    Norm norm = norm_;
    for (int field = 0; field < 2; ++field) {
      for (int y = std::max(first, 0); y < std::min(first + height, cells); ++y) {
        const Vector* last = row(y, stages) + field * pitch;
        for (int x = 0; x < vectors; ++x)
          end_at<Earlier>(arrays, place(field, y) + x, last[x], norm);
      }
    }
    norm_ = norm;
  }

  /// The few bands at the grid's first and last rows keep their ends apart in either case.
  template <bool Fused, int Earlier>
  void segment() {
    for (int y = 0; y < cells + stages; y += height) {
      std::array<const Vector*, 12 * height + 2 * stages> upcoming;
      upcoming.fill(zeros_);
      const Vector** fetch = upcoming.data();
      for (int i = 0; i < 2 * height; ++i) {
        for (int k = 0; k <= Earlier; ++k) *fetch++ = arrays_[k] + place(i % 2, y + height + i / 2);
        *fetch++ = arrays_[Earlier + 1] + place(i % 2, y - stages + i / 2);
      }
      fetch = upcoming.data();
      const bool with_start = Fused && y > 0 && y + 2 * height < cells;
      const bool with_end = Fused && y >= stages && y - stages + height <= cells;
      if (!with_start) load_rows<Earlier>(y);
      if (Fused && !with_start && y > 0 && y <= cells) {
        std::copy_n(row(y - 1, 0), 2 * pitch - 1, row(y - 1, 1));
      }
      for (int stage = 0, at = y - 1; stage < stages; ++stage, --at) {
        if (stage == 0 && with_start) {
          band<With::start, Earlier, height>(at, stage, fetch);
        } else if (stage + 1 == stages && with_end) {
          band<With::end, Earlier, height>(at, stage, fetch);
        } else if (at >= 0 && at + height <= cells) {
          band<With::neither, 0, height>(at, stage, std::exchange(fetch, fetch + 2));
        } else {
          for (int one = std::max(at, 0); one < std::min(at + height, cells); ++one) {
            band<With::neither, 0, 1>(one, stage, fetch);
          }
        }
      }
      if (!with_end) finish_rows<Earlier>(y - stages);
    }
  }

  template <bool Fused>
  static constexpr std::array<void (Step::*)(), 5> segments{
      &Step::segment<Fused, 0>, &Step::segment<Fused, 1>, &Step::segment<Fused, 2>,
      &Step::segment<Fused, 3>, &Step::segment<Fused, 4>};

  frkc::detail::Buffer storage_;
  std::array<Vector*, 6> arrays_{};  ///< the state, four segments' ends, and the new state
  std::array<Vector*, cells> rows_{};
  Vector* zeros_ = nullptr;
  Norm norm_;
};

template <bool Fused>
double cost_of(Step& step) {
  const auto start = std::chrono::steady_clock::now();
  step.run<Fused>();
  const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
  return time.count() / (5.0 * stages * 2 * cells * cells);
}

}  // namespace
}  // namespace bench

int main(int count, char** arguments) {
  using namespace bench;
  Step step;
  step.run<true>();
  const std::vector<double> fused_results = step.take_results();
  step.run<false>();
  const auto agree = [](double a, double b) {
    return std::abs(a - b) <= 1e-10 * (1 + std::abs(b));
  };
  if (!std::ranges::equal(fused_results, step.take_results(), agree)) {
    std::fputs("the two ways give different results\n", stderr);
    return 1;
  }
  double fused = INFINITY;
  double apart = INFINITY;
  for (int rounds = count > 1 ? std::atoi(arguments[1]) : 50; rounds > 0; --rounds) {
    fused = std::min(fused, cost_of<true>(step));
    apart = std::min(apart, cost_of<false>(step));
  }
  std::printf("%.4f %.4f\n", fused, apart);
}
