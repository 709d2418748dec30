// Makes the ranks of a caller's distributed state agree. Without a Reduce it is the only rank.
#pragma once

#include <algorithm>
#include <array>
#include <exception>
#include <frkc/options.hpp>
#include <utility>

namespace frkc::detail::integrate {

class Ranks {
 public:
  explicit Ranks(Reduce reduce) : reduce_(std::move(reduce)) {}

  [[nodiscard]] bool alone() const { return !reduce_; }
  [[nodiscard]] double sum(double value) const { return reduced(value, Reduction::sum); }
  [[nodiscard]] double maximum(double value) const { return reduced(value, Reduction::maximum); }
  void sum(std::span<double> values) const {
    if (reduce_) reduce_(values, Reduction::sum);
  }

  /// Notes the reply of one call of f. With other ranks an exception waits for agree(), because
  /// they would be left waiting for this one.
  template <class Call>
  void attempt(const Call& call) {
    try {
      worst_ = std::max(worst_, call());
    } catch (...) {
      if (alone()) throw;
      if (!exception_) exception_ = std::current_exception();
      worst_ = Reply::fatal;
    }
  }
  [[nodiscard]] bool failed() const { return worst_ != Reply::ok; }

  /// The worst reply of any rank since the last agreement. The same message sums `total`.
  Reply agree(double& total) {
    std::array<double, 3> sums{total, double(worst_ == Reply::retry),
                               double(worst_ > Reply::retry)};
    worst_ = Reply::ok;
    const std::exception_ptr exception = std::exchange(exception_, nullptr);
    sum(sums);
    if (exception) std::rethrow_exception(exception);
    total = sums[0];
    if (sums[2] > 0) return Reply::fatal;
    return sums[1] > 0 ? Reply::retry : Reply::ok;
  }

 private:
  [[nodiscard]] double reduced(double value, Reduction operation) const {
    if (reduce_) reduce_({&value, 1}, operation);
    return value;
  }

  Reduce reduce_;
  Reply worst_ = Reply::ok;
  std::exception_ptr exception_;
};

}  // namespace frkc::detail::integrate
