// What the library adds to a plain callback on the paper's Brusselator: time outside f, and the
// evaluations that estimating the spectral radius costs. Usage: bench_callback [CELLS_PER_SIDE]
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <frkc/frkc.hpp>
#include <numbers>
#include <vector>

namespace {

double cpu_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

[[gnu::noinline]] void brusselator(int n, const double* __restrict y, double* __restrict dy) {
  const int cells = n * n;
  const double c = 0.02 * cells;
  for (int j = 0; j < n; ++j) {
    const int row = j * n;
    const int south = (j + n - 1) % n * n;
    const int north = (j + 1) % n * n;
    const auto cell = [&](int i, int west, int east) {
      const auto laplace = [&](const double* u) {
        return c * (u[row + west] + u[row + east] + u[south + i] + u[north + i] - 4 * u[row + i]);
      };
      const double v = y[row + i];
      const double exchange = v * v * y[cells + row + i] - 3 * v;
      dy[row + i] = laplace(y) + 1 - v + exchange;
      dy[cells + row + i] = laplace(y + cells) - exchange;
    };
    cell(0, n - 1, 1);
    for (int i = 1; i < n - 1; ++i) cell(i, i - 1, i + 1);
    cell(n - 1, n - 2, 0);
  }
}

std::vector<double> initial_state(int n) {
  std::vector<double> y(2 * n * n);
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) {
      y[j * n + i] = 1 + std::sin(2 * std::numbers::pi * (i + 0.5) / n);
      y[(n + j) * n + i] = 3 + std::cos(2 * std::numbers::pi * (j + 0.5) / n);
    }
  }
  return y;
}

/// In ns for each unknown and evaluation.
struct Cost {
  double inside = 0;
  double outside = 0;
  double evaluations = 0;
};

Cost measure(int n, const frkc::Options& options) {
  std::vector<double> y = initial_state(n);
  double inside = 0;
  const auto f = [&](double /*t*/, const double* u, double* du) {
    const double start = cpu_seconds();
    brusselator(n, u, du);
    inside += cpu_seconds() - start;
  };
  const double start = cpu_seconds();
  const frkc::Result result = frkc::solve(f, y, 0, 8, options);
  const double total = cpu_seconds() - start;
  if (!result) throw std::runtime_error(result.message);
  const auto evaluations = static_cast<double>(result.statistics.evaluations);
  const double scale = 1e9 / evaluations / static_cast<double>(y.size());
  return {inside * scale, (total - inside) * scale, evaluations};
}

double bare_cost(int n) {
  const std::vector<double> y = initial_state(n);
  std::vector<double> dy(y.size());
  const int repeats = 1000;
  const double start = cpu_seconds();
  for (int repeat = 0; repeat < repeats; ++repeat) brusselator(n, y.data(), dy.data());
  return 1e9 * (cpu_seconds() - start) / repeats / static_cast<double>(y.size());
}

}  // namespace

int main(int argc, char** argv) try {
  const int n = argc > 1 ? std::atoi(argv[1]) : 400;
  if (n < 3 || n > 10000) throw std::invalid_argument("CELLS_PER_SIDE must be from 3 to 10000");
  std::printf("Brusselator, %d x %d, tolerance 1e-5; ns for each unknown and evaluation\n", n, n);
  std::puts("method   bare f  f in run  outside f  outside/bare  evaluations  with no radius");
  for (const char* method : {"nested4", "rkc2", "rkl2"}) {
    frkc::Options options{.method = method, .rtol = 1e-5, .atol = 1e-5};
    const Cost estimated = measure(n, options);
    options.spectral_radius = 0.16 * n * n + 10;
    const double bare = bare_cost(n);
    const Cost given = measure(n, options);
    std::printf("%-8s %6.3f %9.3f %10.3f %13.2f %12.0f %+14.1f%%\n", method, bare, given.inside,
                given.outside, given.outside / bare, given.evaluations,
                100 * (estimated.evaluations / given.evaluations - 1));
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
