// Adds a record to fields.nc for each frame. Every call but sync() is collective.
#pragma once

#include <optional>
#include <string>

#include "run/record.hpp"
#include "run/result_writer.hpp"

namespace frkc::detail::run {

class NetcdfSeries {
 public:
  /// Cuts the file back to the records that `record` counts. Makes a new one if it lacks them.
  NetcdfSeries(ResultWriter& writer, Record& record, const std::string& title);

  /// The blocks are changed for a moment, so that they need no copy.
  void append(double time, const Blocks& blocks);
  void sync();

 private:
  [[nodiscard]] std::int64_t end_of_records() const;

  ResultWriter& writer_;
  Record& record_;
  std::optional<io::OutputFile> file_;  ///< these two on rank 0
  std::string path_for_ranks_;
};

}  // namespace frkc::detail::run
