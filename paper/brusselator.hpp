// The test problem of O'Sullivan (2015), section 4.2, in any precision. A state is v, then w.
#pragma once

#include <algorithm>
#include <cmath>
#include <frkc/array_executor.hpp>
#include <numbers>
#include <vector>

namespace paper {

template <class Real>
class Brusselator {
 public:
  explicit Brusselator(int side) : side_(side), cells_(side * side) {}

  [[nodiscard]] int cells() const { return cells_; }
  /// The diffusion coefficient over the square of the spacing.
  [[nodiscard]] Real coupling() const { return Real(cells_) / 50; }

  [[nodiscard]] std::vector<Real> initial_state() const {
    std::vector<Real> state(2 * cells_);
    const auto angle = [&](int index) { return 2 * std::numbers::pi * (index + 0.5) / side_; };
    for (int cell = 0; cell < cells_; ++cell) {
      state[cell] = 1 + std::sin(angle(cell % side_));
      state[cells_ + cell] = 3 + std::cos(angle(cell / side_));
    }
    return state;
  }

  template <class T>
  void diffuse(const T* state, T* rate) const {
    const Real weight = coupling();
    for (int row = 0; row < 2 * side_; ++row) {
      const T* field = state + row / side_ * cells_;
      const T* here = state + row * side_;
      const T* below = field + (row + side_ - 1) % side_ * side_;
      const T* above = field + (row + 1) % side_ * side_;
      const auto update = [&](int left, int x, int right) {
        rate[row * side_ + x] =
            weight * (here[left] + here[right] + below[x] + above[x] - Real(4) * here[x]);
      };
      for (int x = 1; x < side_ - 1; ++x) update(x - 1, x, x + 1);
      for (const int x : {0, side_ - 1}) update((x + side_ - 1) % side_, x, (x + 1) % side_);
    }
  }

  /// `store` combines a reaction term with what the rate holds.
  template <class T, class Store>
  void react(const T* state, T* rate, Store store) const {
    for (int cell = 0; cell < cells_; ++cell) {
      const T v = state[cell];
      const T conversion = (v * state[cells_ + cell] - Real(3)) * v;
      store(rate[cell], Real(1) - v + conversion);
      store(rate[cells_ + cell], -conversion);
    }
  }

  template <class T>
  void whole(const T* state, T* rate) const {
    diffuse(state, rate);
    react(state, rate, [](T& sum, const T& term) { sum += term; });
  }

  [[nodiscard]] auto split() const {
    return frkc::split([this](auto, auto y, auto dy) { diffuse(y.data(), dy.data()); },
                       [this](auto, auto y, auto dy) {
                         react(y.data(), dy.data(), [](auto& out, auto term) { out = term; });
                       });
  }

  /// The solution by Taylor series of degree 30, good to 1e-28 or round-off. Small grids only.
  [[nodiscard]] std::vector<Real> exact(int end) const {
    const int steps = end * (40 + static_cast<int>(4 * coupling()));
    std::vector<Real> state = initial_state();
    for (int step = 0; step < steps; ++step) state = taylor_step(state, Real(end) / steps);
    return state;
  }

  struct Error {
    double mean = 0;
    double largest = 0;
  };

  /// The paper's measures of the error in v.
  [[nodiscard]] Error error(const std::vector<Real>& state, const std::vector<Real>& exact) const {
    Error found;
    for (int cell = 0; cell < cells_; ++cell) {
      const double difference = std::abs(static_cast<double>(state[cell] - exact[cell]));
      found.mean += difference / cells_;
      found.largest = std::max(found.largest, difference);
    }
    return found;
  }

 private:
  [[nodiscard]] std::vector<Real> taylor_step(std::vector<Real> sum, Real length) const {
    constexpr int degree = 30;
    std::vector<std::vector<Real>> terms(degree + 1, sum);
    std::vector<std::vector<Real>> v_squared(degree, std::vector<Real>(cells_));
    for (int n = 0; n < degree; ++n) {
      std::vector<Real>& next = terms[n + 1];
      diffuse(terms[n].data(), next.data());
      for (int cell = 0; cell < cells_; ++cell) {
        Real conversion = -3 * terms[n][cell];
        for (int k = 0; k <= n; ++k) v_squared[n][cell] += terms[k][cell] * terms[n - k][cell];
        for (int k = 0; k <= n; ++k) conversion += v_squared[k][cell] * terms[n - k][cells_ + cell];
        next[cell] += (n == 0 ? 1 : 0) - terms[n][cell] + conversion;
        next[cells_ + cell] -= conversion;
      }
      for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += next[i] *= length / (n + 1);
    }
    return sum;
  }

  int side_;
  int cells_;
};

}  // namespace paper
