// Estimates the spectral radius at one state, by the power iteration v <- f(y + v) - f(y).
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "integrate/measures.hpp"
#include "integrate/tracked_executor.hpp"

namespace frkc::detail::integrate {

/// Lengths are in units of the tolerance, so that fields of very different sizes are each perturbed
/// in proportion. The vector stays in power_vector_slot for the next state.
template <class Real>
class PowerIteration {
 public:
  PowerIteration(TrackedExecutor<Real>& executor, Part part, Real time, double rtol)
      : executor_(executor), part_(part), time_(time) {
    if (part != Part::whole || !executor.holds(slope_slot)) {
      base_ = power_base_slot;
      evaluate_at_state(executor, part, time, base_);
    }
    // Well above round-off, and still a millionth of the state if the tolerance is loose.
    const double above_round_off = std::sqrt(static_cast<double>(executor.epsilon())) *
                                   scaled_norm<Real>(executor, state_slot);
    size_ = std::max(above_round_off, rtol > 1e-6 ? 1e-6 / rtol : 1.0);
  }
  PowerIteration(const PowerIteration&) = delete;
  PowerIteration& operator=(const PowerIteration&) = delete;
  ~PowerIteration() {
    executor_.discard(power_base_slot);
    executor_.discard(power_spare_slot);
  }

  /// The modulus of the dominant eigenvalue, from below. One product is enough if it confirms
  /// `expected`. There is none if f refuses every perturbation.
  std::optional<double> estimate(double expected) {
    if (executor_.holds(power_vector_slot)) {
      length_ = scaled_norm<Real>(executor_, power_vector_slot);
      const std::optional<double> gain = multiply(power_vector_slot);
      if (gain && std::abs(*gain - expected) <= 0.005 * expected) return gain;
      // The vector has died out where the problem was not stiff, which may have changed.
      if (gain && *gain >= 0.9 * expected) return converge(*gain, 2);
    }
    return search();
  }

  /// The same from a vector that holds every mode.
  std::optional<double> search() {
    if (executor_.holds(power_vector_slot)) {
      const double length = scaled_norm<Real>(executor_, power_vector_slot);
      executor_.fill_rough(power_spare_slot, state_slot);
      Combination<Real> mixture;
      mixture.add(0.3, power_spare_slot);
      if (usable(length)) mixture.add(1 / length, power_vector_slot);
      assign<Real>(executor_, power_vector_slot, mixture);
      executor_.discard(power_spare_slot);
    } else {
      executor_.fill_rough(power_vector_slot, state_slot);
    }
    length_ = scaled_norm<Real>(executor_, power_vector_slot);
    const std::optional<double> gain = multiply(power_vector_slot);
    return gain ? converge(*gain, 6) : gain;
  }

  /// An unstable step magnifies just the mode that the estimate missed. If the change in
  /// power_spare_slot holds one stiffer than `known`, the iteration goes on from there.
  std::optional<double> follow_failure(double known) {
    length_ = scaled_norm<Real>(executor_, power_spare_slot);
    for (int product = 0; product < 4; ++product) {
      const std::optional<double> gain = multiply(power_spare_slot);
      if (!gain) break;
      if (*gain > known) {
        executor_.swap(power_vector_slot, power_spare_slot);
        return converge(*gain, 3);
      }
    }
    return std::nullopt;
  }

  /// After a search: the cosine of the angle between v and J v. It is -1 for diffusion, 1 for
  /// growth, and near 0 for oscillation.
  double alignment() {
    if (!executor_.holds(power_vector_slot)) return -1;
    assign<Real>(executor_, power_spare_slot,
                 Combination<Real>().add(1 / length_, power_vector_slot));
    if (!multiply(power_vector_slot) || !executor_.holds(power_vector_slot)) return -1;
    const double sum = scaled_norm<Real>(
        executor_, Combination<Real>(power_spare_slot).add(1 / length_, power_vector_slot));
    return sum * sum / 2 - 1;
  }

 private:
  static bool usable(double length) { return length > 1e-280 && std::isfinite(length); }

  /// Replaces the vector, of length length_, by its product with the Jacobian, and returns the
  /// gain in length. A vector that is lost is discarded.
  std::optional<double> multiply(Slot vector) {
    if (!usable(length_) || !take_change(vector)) {
      executor_.discard(vector);
      return std::nullopt;
    }
    if (!std::isfinite(length_)) {
      // A perturbation may leave the domain of f, as with sqrt(u) at 0.
      executor_.drop_non_finite(vector);
      length_ = scaled_norm<Real>(executor_, vector);
    }
    if (!usable(length_)) executor_.discard(vector);
    return std::isfinite(length_) ? std::optional(length_ / size_) : std::nullopt;
  }

  /// Replaces the vector by the change that it makes in f, and sets length_. False if f refuses.
  bool take_change(Slot vector) {
    if (const std::optional<Real> length =
            executor_.evaluate_change(part_, time_, perturbed(vector), base_, state_slot, vector)) {
      length_ = static_cast<double>(*length);
      return true;
    }
    if (!succeeded(executor_.evaluate(part_, time_, perturbed(vector), vector))) return false;
    assign<Real>(executor_, vector, difference<Real>(vector, base_));
    length_ = scaled_norm<Real>(executor_, vector);
    return true;
  }

  [[nodiscard]] Combination<Real> perturbed(Slot vector) const {
    return Combination<Real>(state_slot).add(size_ / length_, vector);
  }

  /// On a dense spectrum the estimate is short by about c / k after k products, so k times its last
  /// change tells what remains. The mean of two gains also settles on a complex pair.
  double converge(double gain, int least_products) {
    double estimate = gain;
    for (int products = 2; products <= 40; ++products) {
      const std::optional<double> next = multiply(power_vector_slot);
      if (!next) break;
      const double mean = std::sqrt(gain) * std::sqrt(*next);
      const double remaining = std::max(products, 4) * std::abs(mean - estimate);
      gain = *next;
      estimate = mean;
      if (products >= least_products && remaining <= 0.025 * estimate) break;
    }
    return estimate;
  }

  TrackedExecutor<Real>& executor_;
  Part part_;
  Real time_;
  Slot base_ = slope_slot;
  double size_ = 0;  ///< of a perturbation
  double length_ = 0;
};

}  // namespace frkc::detail::integrate
