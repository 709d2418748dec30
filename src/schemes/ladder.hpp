// The segment counts, or rungs, among which a factorized method chooses, and their schemes. Each
// scheme takes time to build, so the rungs are few.
#pragma once

#include <frkc/scheme.hpp>
#include <map>
#include <vector>

namespace frkc::detail::schemes {

class Ladder {
 public:
  /// `fixed_segments` is 0, or a count that the caller chose and that need not be a rung. Throws
  /// std::invalid_argument for an argument out of range, and for a gamma that is unstable.
  Ladder(int order, const SchemeOptions& options, int fixed_segments);

  [[nodiscard]] bool fixed() const { return fixed_segments_ != 0; }
  /// Built on first use.
  [[nodiscard]] const Scheme& scheme(int segments);
  /// How far along the negative real axis the scheme is stable.
  [[nodiscard]] double reach(int segments);
  /// The lowest rung that reaches so far, or else the highest.
  [[nodiscard]] int rung_for(double stiffness);
  /// The highest rung up to `segments`, or else the lowest.
  [[nodiscard]] int rung_at_most(int segments) const;

 private:
  [[nodiscard]] double interval(int segments) const;

  int order_;
  SchemeOptions options_;
  int fixed_segments_;
  std::vector<int> rungs_;
  std::map<int, Scheme> schemes_;
  std::map<int, double> reaches_;
};

}  // namespace frkc::detail::schemes
