// The heat equation u_t = u_xx on [0, 1], with u = 0 at both ends.
#include <cmath>
#include <frkc/frkc.hpp>
#include <iostream>
#include <numbers>
#include <vector>

int main() try {
  const int n = 999;
  const double dx = 1.0 / (n + 1);
  const auto heat = [=](double /*t*/, std::span<const double> u, std::span<double> du) {
    for (int i = 0; i < n; ++i) {
      const double left = i > 0 ? u[i - 1] : 0;
      const double right = i < n - 1 ? u[i + 1] : 0;
      du[i] = (left - 2 * u[i] + right) / (dx * dx);
    }
  };
  std::vector<double> u(n);
  for (int i = 0; i < n; ++i) u[i] = std::sin(std::numbers::pi * (i + 1) * dx);

  const frkc::Result result = frkc::solve(heat, u, 0.0, 0.1, {.rtol = 1e-8, .atol = 1e-8});
  if (!result) std::cerr << result.message << '\n';
  std::cout << "u(0.5) = " << u[n / 2] << " by " << result.method << ", in "
            << result.statistics.evaluations << " evaluations\n";

  const double exact = std::exp(-0.1 * std::numbers::pi * std::numbers::pi);
  return std::abs(u[n / 2] - exact) < 1e-6 ? 0 : 1;
} catch (const std::exception& misuse) {
  std::cerr << misuse.what() << '\n';
  return 1;
}
