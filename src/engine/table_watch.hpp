// The warning that a table is read past an end.
#pragma once

#include <map>
#include <vector>

#include "engine/measurer.hpp"

namespace frkc::detail::engine {

/// Warns, once for each table, when a formula reads it past an end. The kernels cannot tell: they
/// also compute trial stages, branches not taken, and lanes beyond a wall.
class TableWatch {
 public:
  TableWatch(const std::vector<Table>& tables, Measurer& measurer,
             std::vector<std::string>& warnings)
      : tables_(tables), measurer_(measurer), warnings_(warnings), warned_(tables.size()) {}

  /// Collective. With `scan` false, it looks only at what takes no pass over the grid.
  void check(const std::vector<Value>& formulas, const Moment& moment, bool scan = true);

 private:
  /// Positive where the formula reads the table past an end.
  Value overrun(Value formula, int table);
  Value overrun_of_parts(Value formula, int table);

  const std::vector<Table>& tables_;
  Measurer& measurer_;
  std::vector<std::string>& warnings_;
  std::vector<bool> warned_;
  std::map<std::pair<Id, int>, Value> known_;
};

}  // namespace frkc::detail::engine
