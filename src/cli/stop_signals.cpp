#include "cli/stop_signals.hpp"

#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <ctime>

#include "cli/commands.hpp"

namespace frkc::detail::cli {
namespace {

/// When the first signal came, or 0.
std::atomic<std::int64_t> stop_signal_milliseconds = 0;

void note_stop_signal(int signal) {
  timespec clock{};
  clock_gettime(CLOCK_MONOTONIC, &clock);
  const std::int64_t now = 1 + clock.tv_sec * 1000 + clock.tv_nsec / 1'000'000;
  std::int64_t first = 0;
  if (stop_signal_milliseconds.compare_exchange_strong(first, now)) return;
  // One key press can arrive twice, from the terminal and from a wrapper such as timeout.
  if (signal == SIGINT && now - first > 1000) _exit(exit_interrupted);
}

}  // namespace

StopSignals::StopSignals() {
  stop_signal_milliseconds = 0;
  // mpirun and Slurm pass SIGUSR1 on to the ranks, and then leave them time.
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) replace(signal, note_stop_signal);
  struct sigaction hangup {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) replace(SIGHUP, note_stop_signal);  // else it is under nohup
  // A closed pipe must not end a run, and a limit on file size must show as a failed write.
  for (const int signal : {SIGPIPE, SIGXFSZ}) replace(signal, SIG_IGN);
}

StopSignals::~StopSignals() {
  for (const auto& [signal, action] : replaced_) sigaction(signal, &action, nullptr);
}

void StopSignals::replace(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigemptyset(&action.sa_mask);
  replaced_.emplace_back().first = signal;
  sigaction(signal, &action, &replaced_.back().second);
}

bool StopSignals::received() { return stop_signal_milliseconds != 0; }

}  // namespace frkc::detail::cli
