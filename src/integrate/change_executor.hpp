// The interface by which an executor does a step of the power iteration in one pass over its
// arrays.
#pragma once

#include <frkc/executor.hpp>
#include <optional>

namespace frkc::detail::integrate {

template <class Real>
class ChangeExecutor {
 public:
  ChangeExecutor() = default;
  ChangeExecutor(const ChangeExecutor&) = delete;
  ChangeExecutor& operator=(const ChangeExecutor&) = delete;
  virtual ~ChangeExecutor() = default;

  /// target = f(time, state) - base. Returns what norm() gives for that, with this scale. If it
  /// returns nothing, it has done nothing.
  virtual std::optional<Real> evaluate_change(Part part, Real time, const Combination<Real>& state,
                                              Slot base, Slot scale, Slot target) = 0;
};

}  // namespace frkc::detail::integrate
