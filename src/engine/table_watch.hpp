#pragma once

#include <map>
#include <vector>

#include "engine/measurer.hpp"

namespace frkc::detail::engine {

/// Warns, once for each table, when a formula reads it past an end. The kernels cannot tell: they
/// also compute trial stages, branches not taken, and lanes beyond a wall.
class TableWatch {
 public:
  TableWatch(Workshop& workshop, Measurer& measurer)
      : workshop_(workshop), measurer_(measurer), warned_(workshop.equations.tables.size()) {}

  /// Collective. With `scan` false, it looks only at what takes no pass over the grid.
  void check(const std::vector<Value>& formulas, const Moment& moment, bool scan = true);

 private:
  /// Positive where the formula reads the table past an end.
  Value overrun(Value formula, int table);
  Value overrun_of_parts(Value formula, int table);

  Workshop& workshop_;
  Measurer& measurer_;
  std::vector<bool> warned_;
  std::map<std::pair<Id, int>, Value> known_;
};

}  // namespace frkc::detail::engine
