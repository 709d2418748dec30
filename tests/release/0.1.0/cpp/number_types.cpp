// One right-hand side for float, complex and quadruple states, and for a split method.
#include <cmath>
#include <complex>
#include <frkc/frkc.hpp>
#include <iostream>
#include <vector>

int main() try {
  const auto decay = [](auto /*t*/, auto y, auto dy) { dy[0] = -y[0]; };
  const auto square = [](auto /*t*/, auto y, auto dy) { dy[0] = -y[0] * y[0]; };

  std::vector<float> single{1};
  frkc::solve(square, single, 0, 1, {.rtol = 1e-5});

  std::vector<std::complex<double>> complex{{0, 1}};
  frkc::solve(square, complex, 0, 1, {.rtol = 1e-10, .atol = 1e-10});

  std::vector<frkc::Quad> quadruple{1};
  frkc::solve(square, quadruple, 0, 0.25, {.rtol = 1e-19, .atol = 0});

  std::vector<double> parts{1};
  frkc::solve(frkc::split(decay, square), parts, 0, 1, {.method = "frkc6s", .steps = 10});

  const bool right = std::abs(single[0] - 0.5) < 1e-4 &&
                     std::abs(complex[0] - std::complex(0.5, 0.5)) < 1e-9 &&
                     std::abs(static_cast<double>(5 * quadruple[0] - 4)) < 1e-17 &&
                     std::abs(parts[0] - 1 / (2 * std::exp(1.0) - 1)) < 1e-9;
  return right ? 0 : 1;
} catch (const std::exception& misuse) {
  std::cerr << misuse.what() << '\n';
  return 1;
}
