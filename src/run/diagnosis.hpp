// What went wrong in a run, in the model's own terms. Every call is collective.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/failure_locator.hpp"
#include "run/solver.hpp"

namespace frkc::detail::run {

/// The field, the cell and the likeliest cause of the integrator's failure. `sizes` are those of
/// the fields before the trouble began.
[[nodiscard]] std::string explain_failure(const model::Model& model, Solver& solver, Status status,
                                          const std::vector<double>& sizes);

/// Warnings for a run that has succeeded: of a swamped field, or of what fixed steps passed over.
[[nodiscard]] std::vector<std::string> doubts_about_result(const model::Model& model,
                                                           Solver& solver);

/// Notices a run that crawls because a rate switches back and forth without end, or because longer
/// steps leave its domain.
class CrawlWatch {
 public:
  struct Verdict {
    Status status = Status::ok;  ///< ok if the run is slow, and may go on
    std::string message;
  };

  CrawlWatch(const model::Model& model, Solver& solver) : model_(model), solver_(solver) {}

  /// After each accepted step, while its start is at hand.
  [[nodiscard]] std::optional<Verdict> note_step();

 private:
  void begin_round();
  [[nodiscard]] double steps_left() const;
  [[nodiscard]] std::optional<Verdict> at_edge_of_domain();
  [[nodiscard]] Verdict of_chatter(bool hopeless);

  const model::Model& model_;
  Solver& solver_;
  std::int64_t steps_ = 0;  ///< in this round
  std::int64_t pause_ = 64;
  double round_start_ = 0;
  std::optional<engine::Finding> suspect_;
  int slides_ = 0;
  std::int64_t chattered_ = 0;  ///< steps, in the rounds in a row that found chatter
  std::int64_t invalid_before_ = 0;
  bool warned_ = false;
};

}  // namespace frkc::detail::run
