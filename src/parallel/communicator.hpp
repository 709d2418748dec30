#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace frkc::detail {

struct Message {
  int peer = 0;
  std::span<double> values;
};

/// The ranks of one run. This base class is the single rank of a serial run. All calls but
/// exchanges are collective, and all come from the thread that started the run.
class Communicator {
 public:
  Communicator() = default;
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  virtual ~Communicator() = default;

  [[nodiscard]] virtual int rank() const { return 0; }
  [[nodiscard]] virtual int size() const { return 1; }

  /// Sums are of integers, so that they do not depend on the partition.
  virtual void sum(std::span<std::int64_t> /*values*/) {}
  virtual void maximum(std::span<double> /*values*/) {}
  virtual void broadcast(std::string& /*text*/, int /*root*/) {}

  /// At most one message goes to, and one comes from, each peer.
  virtual void start_exchange(std::span<const Message> /*sends*/,
                              std::span<const Message> /*receives*/) {}
  virtual void finish_exchange() {}
  /// The measured time of one empty message, the same on every rank.
  [[nodiscard]] virtual double latency_seconds() const { return 0; }
};

}  // namespace frkc::detail
