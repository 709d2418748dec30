// The heat equation on a square with cold walls, written for one cell.
#include <cmath>
#include <frkc/frkc.hpp>
#include <iostream>
#include <numbers>
#include <vector>

int main() try {
  constexpr int n = 200;
  constexpr double h = 1.0 / n;
  const frkc::StencilAxis cold_ends{.cells = n, .low = {0.0}, .high = {0.0}};
  const auto heat = frkc::stencil({cold_ends, cold_ends}, [](double /*t*/, const auto& u) {
    return (u(0, -1, 0) + u(0, 1, 0) + u(0, 0, -1) + u(0, 0, 1) - 4 * u(0)) * (1 / (h * h));
  });

  const auto mode = [](int cell) { return std::sin(std::numbers::pi * (cell + 0.5) * h); };
  std::vector<double> u(n * n);
  for (int cell = 0; cell < n * n; ++cell) u[cell] = mode(cell % n) * mode(cell / n);

  const frkc::Result result = frkc::solve(*heat, u, 0.0, 0.05, {.rtol = 1e-8, .atol = 1e-8});
  if (!result) std::cerr << result.message << '\n';

  const double decay = 8 * std::pow(std::sin(std::numbers::pi * h / 2) / h, 2);
  const double exact = std::pow(mode(n / 2), 2) * std::exp(-decay * 0.05);
  std::cout << "centre " << u[n / 2 * n + n / 2] << ", exact " << exact << '\n';
  return result && std::abs(u[n / 2 * n + n / 2] - exact) < 1e-7 ? 0 : 1;
} catch (const std::exception& misuse) {
  std::cerr << misuse.what() << '\n';
  return 1;
}
