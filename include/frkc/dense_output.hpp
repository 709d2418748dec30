#pragma once

#include <algorithm>
#include <cstddef>
#include <frkc/number.hpp>
#include <span>
#include <stdexcept>
#include <vector>

namespace frkc {

template <StateValue T>
class Stepper;

/// The solution over one step, as a polynomial in time that owns its data.
template <StateValue T>
class DenseOutput {
 public:
  using Real = RealOf<T>;

  [[nodiscard]] Real from() const { return times_.front(); }
  [[nodiscard]] Real to() const { return times_.back(); }
  [[nodiscard]] std::size_t size() const { return states_.front().size(); }

  /// Beyond the step it extrapolates.
  void evaluate(Real time, std::span<T> state) const {
    if (state.size() != size()) throw std::invalid_argument("the state has the wrong length");
    const std::vector<T>& first = states_.front();
    std::copy(first.begin(), first.end(), state.begin());
    for (std::size_t node = 1; node < times_.size(); ++node) {
      const auto weight = static_cast<ScalarOf<T>>(lagrange_weight(node, time));
      for (std::size_t i = 0; i < state.size(); ++i) {
        state[i] += weight * (states_[node][i] - first[i]);
      }
    }
  }

  [[nodiscard]] std::vector<T> operator()(Real time) const {
    std::vector<T> state(size());
    evaluate(time, state);
    return state;
  }

 private:
  friend class Stepper<T>;
  DenseOutput() = default;

  [[nodiscard]] Real lagrange_weight(std::size_t node, Real time) const {
    Real weight = 1;
    for (std::size_t other = 0; other < times_.size(); ++other) {
      if (other != node) weight *= (time - times_[other]) / (times_[node] - times_[other]);
    }
    return weight;
  }

  std::vector<Real> times_;
  std::vector<std::vector<T>> states_;
};

}  // namespace frkc
