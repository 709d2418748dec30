// The coefficients of nested4, a five-slope Runge-Kutta method each of whose slopes is a whole
// Chebyshev segment S: K_i = alpha (S(Y_i) - Y_i). docs/methods.md derives them.
#pragma once

#include <array>

#include "schemes/orthogonal.hpp"

namespace frkc::detail::schemes {

inline constexpr int slope_count = 5;

template <class Real>
using SlopeWeights = std::array<Real, slope_count>;

/// The damped first-order Chebyshev recurrence, over a segment of length 1.
template <class Real>
class Segment {
 public:
  Segment(int stages, Real alpha)
      : stages_(stages),
        shift_(Real(0.05) / (alpha * stages * stages)),
        last_(Family::chebyshev, shift_, stages) {}

  /// Calls visit(nu, kappa) for Z_j = Z_(j-1) + nu (Z_(j-2) - Z_(j-1)) + kappa f(Z_(j-1)).
  template <class Visit>
  void for_each_stage(Visit visit) const {
    OrthogonalPolynomial<Real> chebyshev(Family::chebyshev, shift_);
    const Real w1 = last_.value() / last_.slope();
    Real two_back = 0;
    for (int j = 1; j <= stages_; ++j) {
      const Real one_back = chebyshev.value();
      chebyshev.raise();
      const Real inverse = 1 / chebyshev.value();
      visit(-two_back * inverse, (1 + chebyshev.lag()) * w1 * one_back * inverse);
      two_back = one_back;
    }
  }

  /// On y' = lambda y with lambda in [-reach, 0], a segment multiplies y by at least `trough`.
  [[nodiscard]] Real reach() const { return (2 + shift_) * last_.slope() / last_.value(); }
  [[nodiscard]] Real trough() const { return -1 / last_.value(); }

 private:
  int stages_;
  Real shift_;
  OrthogonalPolynomial<Real> last_;
};

/// What stability alone decides.
struct Nested4Polynomial {
  double alpha = 0;    ///< the step, in lengths of a segment
  double leading = 0;  ///< p5, the coefficient that order 4 leaves free
  double reach = 0;    ///< beta
};

Nested4Polynomial nested4_polynomial(int segments);

/// All weights are of the K_i.
template <class Real>
struct Nested4Tableau {
  Real alpha{};
  std::array<SlopeWeights<Real>, slope_count> a{};
  SlopeWeights<Real> b{};
  SlopeWeights<Real> error{};
  /// y(t + q h) - y(t) has the weights q dense[0] + q^2 dense[1] + q^3 dense[2] + q^4 dense[3].
  std::array<SlopeWeights<Real>, 4> dense{};
};

template <class Real>
Nested4Tableau<Real> nested4_tableau(int segments, const Nested4Polynomial& polynomial);

}  // namespace frkc::detail::schemes
