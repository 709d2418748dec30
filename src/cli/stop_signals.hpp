// The signals that ask a run to stop.
#pragma once

#include <csignal>
#include <utility>
#include <vector>

namespace frkc::detail::cli {

/// While one exists, the signals that ask a program to end only set a flag, so that a run can
/// write its checkpoint. Ctrl-C again, over a second later, ends the program at once.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  [[nodiscard]] static bool received();

 private:
  void replace(int signal, void (*handler)(int));

  std::vector<std::pair<int, struct sigaction>> replaced_;
};

}  // namespace frkc::detail::cli
