// The two kinds of flow that make up a factorized or a split step.
#pragma once

#include <complex>
#include <map>
#include <vector>

#include "integrate/method.hpp"
#include "schemes/ladder.hpp"

namespace frkc::detail::integrate {

/// The state between the flows of a split step, with its imaginary part.
inline constexpr Slot carried_slot = first_method_slot;
/// The flows leave this slot and all later ones alone.
inline constexpr Slot after_flow_slots = first_method_slot + 4;

/// Follows one part of the right-hand side from `source` to `target`, which may be the same slot.
template <class Real>
struct FlowSpan {
  Slot source = no_slot;
  Slot target = no_slot;       ///< of a real state, only carried_slot keeps the imaginary part
  std::complex<Real> start{};  ///< as a fraction of the step, like the length
  std::complex<Real> length{};
};

/// The stages of a factorized scheme. The linear part of a splitting sees the time stand still.
template <class Real>
class ChebyshevFlow {
 public:
  ChebyshevFlow(schemes::Ladder& ladder, Part part) : ladder_(ladder), part_(part) {}

  /// The flow's length must be real.
  Reply run(Executor<Real>& executor, const Step<Real>& step, const FlowSpan<Real>& span);

 private:
  schemes::Ladder& ladder_;
  Part part_;
  std::map<int, std::vector<std::complex<Real>>> lengths_;
  std::vector<Stage<Real>> stages_;
};

/// The reaction, by extrapolation of the explicit midpoint rule (W. B. Gragg, 1965). That is a
/// Runge-Kutta method of any even order with no tableau, and up to order 6 it needs three arrays.
template <class Real>
class ReactionFlow {
 public:
  explicit ReactionFlow(int order);

  Reply run(Executor<Real>& executor, const Step<Real>& step, const FlowSpan<Real>& span) const;

 private:
  /// One run of the midpoint rule, and its share in the weighted mean of all runs so far.
  struct Midpoint {
    int substeps = 0;
    Real share{};
  };

  Reply run_rule(Executor<Real>& executor, const Step<Real>& step, const FlowSpan<Real>& span,
                 const Midpoint& rule) const;

  std::vector<Midpoint> rules_;
};

}  // namespace frkc::detail::integrate
