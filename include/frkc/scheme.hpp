// The factorized Runge-Kutta-Chebyshev schemes of S. O'Sullivan, "A class of high-order
// Runge-Kutta-Chebyshev stability polynomials", J. Comput. Phys. 300 (2015) 665-678.
#pragma once

#include <complex>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace frkc {

struct SchemeOptions {
  /// Sets the length of the interval, in (0, 2]. The default is the largest value that is stable.
  /// It is read as a short fraction that rounds to it, so 0.9 means 9/10.
  std::optional<double> gamma;
  /// The paper's nu_0, in [0, 0.5]: the peaks of |R| inside the interval drop by about this much.
  double damping = 0.05;
};

/// A step of length h made of order * segments forward Euler stages, y += a h f(y), of complex
/// lengths a. On y' = lambda y it multiplies y by R(h lambda), where R(z) is the product of the
/// factors 1 + a z.
///
/// A Scheme never changes, is cheap to copy, and may be shared between threads.
class Scheme {
 public:
  static constexpr int max_order = 16;
  /// The limit of order * segments.
  static constexpr int max_stages = 24000;

  /// Throws std::invalid_argument, with the valid range, for an argument outside it.
  Scheme(int order, int segments, const SchemeOptions& options = {});

  [[nodiscard]] int order() const;
  [[nodiscard]] int segments() const;
  [[nodiscard]] double gamma() const;
  [[nodiscard]] double damping() const;
  /// The damped interval is [-beta, 0].
  [[nodiscard]] double beta() const;
  /// Whether |R| <= 1 on all of that interval. Only a given gamma can make this false.
  [[nodiscard]] bool stable() const;

  /// d_0 to d_N of the undamped polynomial B(z) = d_0 + 2 sum d_k T_kM(z).
  [[nodiscard]] std::span<const double> pattern() const;
  /// The same as text: fractions such as "-1/1800" if gamma was given, else 36-digit decimals.
  [[nodiscard]] std::span<const std::string> pattern_text() const;
  /// The roots of B, in the order of the stages that they give.
  [[nodiscard]] std::span<const std::complex<double>> roots() const;

  /// The lengths a in running order. Any other order may magnify round-off without bound.
  [[nodiscard]] std::span<const std::complex<double>> stages() const;
  /// The same in another floating-point type, up to quadruple precision.
  template <class Real>
  [[nodiscard]] std::vector<std::complex<Real>> stages_as() const {
    std::vector<std::complex<Real>> sums(stages().size());
    for (int part = stage_parts - 1; part >= 0; --part) {
      auto sum = sums.begin();
      for (const std::complex<double> term : stage_part(part)) {
        *sum++ += std::complex<Real>(Real(term.real()), Real(term.imag()));
      }
    }
    return sums;
  }

  /// R(z).
  [[nodiscard]] std::complex<double> stability(std::complex<double> z) const;
  /// Q(x): the most that any run of consecutive stages magnifies an error where h lambda = x.
  [[nodiscard]] double amplification(double x) const;
  /// The largest Q(x) on the interval, from eight samples for each stage.
  [[nodiscard]] double amplification() const;

 private:
  /// A length is stored as a sum of doubles, each the rounding error of those before it.
  static constexpr int stage_parts = 3;
  [[nodiscard]] std::span<const std::complex<double>> stage_part(int part) const;

  struct Data;
  std::shared_ptr<const Data> data_;
};

}  // namespace frkc
