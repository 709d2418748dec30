// The stages of a factorized scheme, used in a loop of one's own.
#include <cmath>
#include <complex>
#include <frkc/scheme.hpp>

int main() {
  const frkc::Scheme scheme(6, 20);  // order 6, with 120 stages

  // One step of y' = -y and of y' = -10000 y. It is stable while h * 10000 <= beta.
  const double h = scheme.beta() / 10000;
  std::complex<double> slow = 1;
  std::complex<double> stiff = 1;
  for (const std::complex<double> a : scheme.stages()) {
    slow += a * h * -slow;
    stiff += a * h * -10000.0 * stiff;
  }
  return std::abs(slow - std::exp(-h)) < 1e-8 && std::abs(stiff) <= 1 ? 0 : 1;
}
