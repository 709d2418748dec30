// Chebyshev and Legendre polynomials just above x = 1, from which the real methods take their
// coefficients.
#pragma once

#include <array>

namespace frkc::detail::schemes {

enum class Family { chebyshev, legendre };

/// Walks up the degrees of P_j(x) = (1 + B_j) x P_(j-1)(x) - B_j P_(j-2)(x) at x = 1 + shift, with
/// two derivatives. It adds differences, because 1 + shift would round most of a small shift away.
template <class Real>
class OrthogonalPolynomial {
 public:
  OrthogonalPolynomial(Family family, Real shift, int degree = 0) : family_(family), shift_(shift) {
    while (degree_ < degree) raise();
  }

  void raise() {
    ++degree_;
    const Real b = lag();
    rises_[2] = b * rises_[2] + (1 + b) * (shift_ * values_[2] + 2 * values_[1]);
    rises_[1] = b * rises_[1] + (1 + b) * (shift_ * values_[1] + values_[0]);
    rises_[0] = b * rises_[0] + (1 + b) * shift_ * values_[0];
    for (int k = 0; k < 3; ++k) values_[k] += rises_[k];
  }

  /// B_j.
  [[nodiscard]] Real lag() const {
    if (family_ == Family::legendre) return Real(degree_ - 1) / degree_;
    return degree_ == 1 ? 0 : 1;
  }
  [[nodiscard]] Real value() const { return values_[0]; }
  [[nodiscard]] Real slope() const { return values_[1]; }
  [[nodiscard]] Real curvature() const { return values_[2]; }

 private:
  Family family_;
  Real shift_;
  int degree_ = 0;
  std::array<Real, 3> values_{1, 0, 0};
  std::array<Real, 3> rises_{};
};

}  // namespace frkc::detail::schemes
