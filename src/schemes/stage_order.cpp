// The greedy rule of O'Sullivan (2015), section 2.3, with the changes that long schemes need:
// Chebyshev samples, a sum of squares, more weight on the stages that remain, and a floor of
// 1 under the product so far, which makes it the largest over all runs that end here.
#include "schemes/stage_order.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

namespace frkc::detail::schemes {
namespace {

/// |1 + a x|^2, kept above zero so that it can be divided out of a product again.
double squared_factor(std::complex<double> a, double x) {
  const double real = 1 + a.real() * x;
  const double imag = a.imag() * x;
  return real * real + imag * imag + 1e-32;
}

/// A set of weighted points, reduced to what the sum of a quadratic over them depends on.
struct Moments {
  double weight = 0;
  double mean = 0;
  double variance = 0;

  Moments(std::span<const double> points, const double* weights) {
    const double centre = points[points.size() / 2];
    for (std::size_t k = 0; k < points.size(); ++k) {
      const double offset = points[k] - centre;
      weight += weights[k];
      mean += weights[k] * offset;
      variance += weights[k] * offset * offset;
    }
    mean /= weight;
    variance = std::max(variance / weight - mean * mean, 0.0);
    mean += centre;
  }

  [[nodiscard]] double mean_factor(std::complex<double> a) const {
    return squared_factor(a, mean) + (a.real() * a.real() + a.imag() * a.imag()) * variance;
  }
};

/// The squared products, at each sample, of the stages taken so far and of those that remain.
class Products {
 public:
  Products(Lengths lengths, double beta, double foresight)
      : points_(chebyshev_points(2 * lengths.size(), beta)),
        taken_(points_.size(), 1.0),
        remaining_(points_.size(), foresight) {
    std::vector<int> exponents(points_.size());
    for (std::size_t l = 0; l < lengths.size(); ++l) {
      const std::complex<double> a = lengths[l];
      for (std::size_t k = 0; k < points_.size(); ++k) {
        remaining_[k] *= squared_factor(a, points_[k]);
      }
      if (l % 8 != 7) continue;
      for (std::size_t k = 0; k < points_.size(); ++k) {
        int exponent = 0;
        remaining_[k] = std::frexp(remaining_[k], &exponent);
        exponents[k] += exponent;
      }
    }
    for (std::size_t k = 0; k < points_.size(); ++k) {
      remaining_[k] = std::ldexp(remaining_[k], exponents[k]);
    }
  }

  void take(std::complex<double> a) {
    for (std::size_t k = 0; k < points_.size(); ++k) {
      const double factor = squared_factor(a, points_[k]);
      taken_[k] = std::max(taken_[k] * factor, 1.0);
      remaining_[k] /= factor;
    }
  }

  /// What the rule minimises, if this stage were taken next.
  [[nodiscard]] double cost(std::complex<double> a) const {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t k = 0; k < points_.size(); ++k) {
      const double factor = squared_factor(a, points_[k]);
      sum += std::max(taken_[k] * factor, remaining_[k] / factor);
    }
    return sum;
  }

  /// Lower bounds on the costs, from the moments of blocks of samples and Jensen's inequality.
  [[nodiscard]] std::vector<double> cost_bounds(Lengths candidates) const {
    std::vector<double> bounds(candidates.size());
    const std::size_t size = points_.size() / blocks + 1;
    for (std::size_t first = 0; first < points_.size(); first += size) {
      const auto block = std::span(points_).subspan(first, std::min(size, points_.size() - first));
      const Moments taken(block, &taken_[first]);
      const Moments remaining(block, &remaining_[first]);
      for (std::size_t i = 0; i < candidates.size(); ++i) {
        bounds[i] += std::max(taken.weight * taken.mean_factor(candidates[i]),
                              remaining.weight / remaining.mean_factor(candidates[i]));
      }
    }
    return bounds;
  }

 private:
  static constexpr std::size_t blocks = 64;
  std::vector<double> points_;
  std::vector<double> taken_;
  std::vector<double> remaining_;
};

/// Only the candidates with the lowest bounds are costed in full, so an order takes O(L^2) time.
std::size_t cheapest(const Products& products, Lengths candidates) {
  constexpr std::size_t shortlist = 96;
  const std::vector<double> bounds = products.cost_bounds(candidates);
  std::vector<std::size_t> ranking(candidates.size());
  std::iota(ranking.begin(), ranking.end(), 0);
  const std::size_t count = std::min(shortlist, ranking.size());
  std::partial_sort(ranking.begin(), ranking.begin() + count, ranking.end(), [&](auto a, auto b) {
    return std::pair(bounds[a], a) < std::pair(bounds[b], b);
  });
  std::size_t best = ranking[0];
  double lowest = std::numeric_limits<double>::infinity();
  for (const std::size_t index : std::span(ranking).first(count)) {
    if (bounds[index] >= lowest) break;
    if (const double cost = products.cost(candidates[index]); cost < lowest) {
      lowest = cost;
      best = index;
    }
  }
  return best;
}

std::vector<std::size_t> greedy_order(Lengths lengths, double beta, double foresight) {
  // Conjugates have the same factor on the real axis, so each pair is one candidate, taken twice.
  std::vector<std::size_t> sorted(lengths.size());
  std::iota(sorted.begin(), sorted.end(), 0);
  const auto key = [&](std::size_t l) {
    return std::array{lengths[l].real(), std::abs(lengths[l].imag()), lengths[l].imag()};
  };
  std::sort(sorted.begin(), sorted.end(), [&](auto a, auto b) { return key(a) < key(b); });
  std::vector<std::complex<double>> candidates;
  std::vector<std::vector<std::size_t>> members;
  for (const std::size_t l : sorted) {
    if (candidates.empty() || candidates.back() != std::conj(lengths[l])) {
      candidates.push_back(lengths[l]);
      members.emplace_back();
    }
    members.back().push_back(l);
  }

  Products products(lengths, beta, foresight);
  std::vector<std::size_t> order;
  while (!candidates.empty()) {
    const std::size_t best = cheapest(products, candidates);
    products.take(candidates[best]);
    order.push_back(members[best].back());
    members[best].pop_back();
    if (members[best].empty()) {
      candidates.erase(candidates.begin() + best);
      members.erase(members.begin() + best);
    }
  }
  return order;
}

}  // namespace

std::vector<double> chebyshev_points(std::size_t degree, double beta) {
  std::vector<double> points(degree + 1);
  for (std::size_t k = 0; k <= degree; ++k) {
    const double sine = std::sin(std::numbers::pi / 2 * k / degree);
    points[k] = -beta * sine * sine;
  }
  return points;
}

double amplification(Lengths lengths, std::span<const double> points) {
  std::vector<double> running(points.size(), 1.0);
  std::vector<double> largest(points.size(), 0.0);
  for (const std::complex<double> a : lengths) {
    for (std::size_t k = 0; k < points.size(); ++k) {
      running[k] = std::max(running[k], 1.0) * squared_factor(a, points[k]);
      largest[k] = std::max(largest[k], running[k]);
    }
  }
  return std::sqrt(*std::max_element(largest.begin(), largest.end()));
}

double amplification_on_interval(Lengths lengths, double beta) {
  return amplification(lengths, chebyshev_points(8 * lengths.size(), beta));
}

std::vector<std::size_t> stable_order(Lengths lengths, double beta) {
  // The rule now and then ends badly, and any other weight sends it down a different path.
  constexpr std::array foresights{3.0, 6.0, 2.0, 10.0, 4.0, 1.5, 8.0, 1.0, 5.0, 2.5, 7.0, 3.5};
  const auto size = static_cast<double>(lengths.size());
  const double goal = 9 * size * size * std::max(1.0, std::sqrt(size / 1000));
  const auto attempts = std::clamp<std::size_t>(30000 / lengths.size(), 1, foresights.size());
  std::vector<std::size_t> best;
  double lowest = 0;
  for (const double foresight : std::span(foresights).first(attempts)) {
    const std::vector<std::size_t> order = greedy_order(lengths, beta, foresight);
    std::vector<std::complex<double>> ordered(order.size());
    std::transform(order.begin(), order.end(), ordered.begin(), [&](auto l) { return lengths[l]; });
    const double reached = amplification_on_interval(ordered, beta);
    if (best.empty() || reached < lowest) {
      best = order;
      lowest = reached;
    }
    if (lowest <= goal) break;
  }
  return best;
}

}  // namespace frkc::detail::schemes
