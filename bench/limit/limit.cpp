// The limit: a fused Chebyshev stage, written by hand, on a tile that stays in the first-level
// cache. The tile has a frozen frame in place of walls, and no step is taken: there is nothing but
// the stage. Prints the least cost of several variants, in ns for each unknown and stage. Usage:
// bench_limit brusselator|fisher
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

namespace {

#if defined(__AVX512F__)
constexpr int lanes = 8;
#elif defined(__AVX__)
constexpr int lanes = 4;
#else
constexpr int lanes = 2;
#endif
using Vector [[gnu::vector_size(lanes * sizeof(double))]] = double;

Vector load(const double* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

/// The lanes of `low` and then `high`, from lane `First` on.
template <int First, int... Lane>
Vector window(Vector low, Vector high, std::integer_sequence<int, Lane...> /*lanes*/) {
  return __builtin_shufflevector(low, high, (First + Lane)...);
}

/// Known only at run time, as a model's are.
struct Coefficients {
  double nu = -0.8;
  double kappa = 1e-3;
  double coupling = 50;
  double a = 1;
  double b = 3;
};

// `around` is the sum of a cell's neighbours. The cell's own share of the Laplacian is merged with
// the linear reaction terms, which saves an operation.
struct Brusselator {
  static constexpr int fields = 2;
  static constexpr int axes = 2;
  template <class T>
  static std::array<T, 2> rate(const Coefficients& c, std::array<T, 2> u, std::array<T, 2> around) {
    const T conversion = u[0] * u[1] - c.b;
    return {c.coupling * around[0] + c.a + (conversion - (1 + 4 * c.coupling)) * u[0],
            c.coupling * (around[1] - 4 * u[1]) - conversion * u[0]};
  }
};

struct Fisher {
  static constexpr int fields = 1;
  static constexpr int axes = 3;
  template <class T>
  static std::array<T, 1> rate(const Coefficients& c, std::array<T, 1> u, std::array<T, 1> around) {
    return {c.coupling * around[0] + ((c.b - 6 * c.coupling) - c.b * u[0]) * u[0]};
  }
};

template <class T>
T next_stage(const Coefficients& c, T current, T before, T rate) {
  return (current + c.nu * (before - current)) + c.kappa * rate;
}

/// `Width` counts vectors. Of the two neighbours along x, `Shuffles` come from registers and the
/// rest from unaligned loads: which is faster depends on the CPU.
template <class Model, int Width, int Rows, int Planes, int Shuffles>
class Tile {
 public:
  static constexpr int unknowns = Model::fields * Width * lanes * Rows * Planes;

  Tile() {
    for (int i = 0; i < size; ++i) first_[i] = second_[i] = 0.6 + 0.3 * std::sin(i);
  }

  void two_stages(const Coefficients& c) {
    stage(c, first_.data(), second_.data());
    stage(c, second_.data(), first_.data());
  }

  /// Compares a stage with plain loops, so that no variant is fast by leaving work out.
  void check(const Coefficients& c) {
    const auto before = second_;
    stage(c, first_.data(), second_.data());
    for (int cell = 0; cell < unknowns / Model::fields; ++cell) {
      const int row = cell / (Width * lanes);
      const int at =
          origin + row / Rows * plane_step + row % Rows * row_step + cell % (Width * lanes);
      std::array<double, Model::fields> u{};
      std::array<double, Model::fields> around{};
      for (int field = 0; field < Model::fields; ++field) {
        const double* centre = &first_[at + field * field_step];
        u[field] = *centre;
        around[field] = centre[-1] + centre[1] + centre[-row_step] + centre[row_step];
        if (Model::axes == 3) around[field] += centre[-plane_step] + centre[plane_step];
      }
      const auto rate = Model::rate(c, u, around);
      for (int field = 0; field < Model::fields; ++field) {
        const int i = at + field * field_step;
        const double error = second_[i] - next_stage(c, u[field], before[i], rate[field]);
        if (!(std::abs(error) < 1e-12)) throw std::logic_error("a variant of the stage is wrong");
      }
    }
  }

 private:
  static constexpr int frame_planes = Model::axes == 3 ? 1 : 0;
  static constexpr int field_step = (Width + 1) * lanes;
  static constexpr int row_step = Model::fields * field_step;
  static constexpr int plane_step = (Rows + 2) * row_step;
  static constexpr int origin = frame_planes * plane_step + row_step + lanes;
  static constexpr int size = (Planes + 2 * frame_planes) * plane_step + lanes;
  using Cells = std::array<Vector, Model::fields>;
  using Row = std::array<Cells, Width>;

  [[gnu::always_inline]] static Row load_row(const double* from) {
    Row row;
    for (int x = 0; x < Width; ++x) {
      for (int field = 0; field < Model::fields; ++field) {
        row[x][field] = load(from + x * lanes + field * field_step);
      }
    }
    return row;
  }

  [[gnu::always_inline]] static Vector along_x(const Row& row, int x, int field, const double* at) {
    constexpr auto all = std::make_integer_sequence<int, lanes>();
    const Vector centre = row[x][field];
    const bool shuffle_west = Shuffles > 0 && x > 0;
    const bool shuffle_east = Shuffles > 1 && x + 1 < Width;
    return (shuffle_west ? window<lanes - 1>(row[x - 1][field], centre, all) : load(at - 1)) +
           (shuffle_east ? window<1>(centre, row[x + 1][field], all) : load(at + 1));
  }

  /// Three rows stay in registers, so each value is loaded once as it enters them.
  [[gnu::always_inline]] static void plane(const Coefficients& c, const double* current,
                                           double* next) {
    Row south = load_row(current - row_step);
    Row centre = load_row(current);
#pragma GCC unroll 3
    for (int y = 0; y < Rows; ++y, current += row_step, next += row_step) {
      const Row north = load_row(current + row_step);
#pragma GCC unroll 8
      for (int x = 0; x < Width; ++x) {
        Cells around;
        for (int field = 0; field < Model::fields; ++field) {
          const double* at = current + x * lanes + field * field_step;
          around[field] = along_x(centre, x, field, at) + (south[x][field] + north[x][field]);
          if (Model::axes == 3) around[field] += load(at - plane_step) + load(at + plane_step);
        }
        const Cells rate = Model::rate(c, centre[x], around);
        for (int field = 0; field < Model::fields; ++field) {
          double* to = next + x * lanes + field * field_step;
          const Vector value = next_stage(c, centre[x][field], load(to), rate[field]);
          std::memcpy(to, &value, sizeof value);
        }
      }
      south = centre;
      centre = north;
    }
  }

  [[gnu::noinline]] static void stage(const Coefficients c, const double* __restrict current,
                                      double* __restrict next) {
    for (int z = 0; z < Planes; ++z) {
      plane(c, current + origin + z * plane_step, next + origin + z * plane_step);
    }
  }

  alignas(64) std::array<double, size> first_;
  alignas(64) std::array<double, size> second_;
  static_assert(2 * size * sizeof(double) <= 32768, "the smallest first-level caches have 32 kB");
};

/// The best of many short bursts, so that other processes cannot make the limit look worse.
template <class Variant>
double cost_of(const Coefficients& c) {
  constexpr int pairs = 1000;
  const auto tile = std::make_unique<Variant>();
  tile->check(c);
  double best = INFINITY;
  for (int burst = 0; burst < 40; ++burst) {
    const auto start = std::chrono::steady_clock::now();
    for (int pair = 0; pair < pairs; ++pair) tile->two_stages(c);
    const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
    best = std::min(best, time.count() / (2.0 * pairs * Variant::unknowns));
  }
  tile->check(c);
  return best;
}

template <class Model, int Width, int Rows, int Planes>
double cost_of_shape(const Coefficients& c) {
  return std::min({cost_of<Tile<Model, Width, Rows, Planes, 0>>(c),
                   cost_of<Tile<Model, Width, Rows, Planes, 1>>(c),
                   cost_of<Tile<Model, Width, Rows, Planes, 2>>(c)});
}

double limit(const std::string& model) {
  Coefficients c;
  asm volatile("" : "+m"(c));  // hides the values from the compiler
  if (model == "brusselator") {
    return std::min(cost_of_shape<Brusselator, 2, 36, 1>(c),
                    cost_of_shape<Brusselator, 3, 27, 1>(c));
  }
  if (model == "fisher") {
    return std::min(cost_of_shape<Fisher, 4, 6, 4>(c), cost_of_shape<Fisher, 6, 6, 2>(c));
  }
  throw std::invalid_argument("usage: bench_limit brusselator|fisher");
}

}  // namespace

int main(int argc, char** argv) try {
  std::printf("%.5f\n", limit(argc == 2 ? argv[1] : ""));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
