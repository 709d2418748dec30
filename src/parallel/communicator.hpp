// The ranks of a run and what they can do together, with no mention of MPI.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "support/box.hpp"

namespace frkc::detail {

struct Message {
  int peer = 0;
  std::span<double> values;
};

/// What one rank has sent.
struct Traffic {
  std::int64_t messages = 0;
  std::int64_t bytes = 0;
  std::int64_t reductions = 0;
};

/// This rank's part of an array that starts `offset` bytes into a file.
struct FileArray {
  std::int64_t offset = 0;
  std::span<const double> values;
};

/// Wishes that come from signals and clocks, which differ between ranks.
struct Votes {
  std::int64_t stop = 0;
  std::int64_t checkpoint = 0;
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

  /// Not collective. Each later sum() counts the votes too, so they cost no reduction.
  void vote(Votes votes) { votes_ = votes; }
  /// As of the last sum(), and so the same on every rank. A single rank needs no sum.
  [[nodiscard]] Votes tally() const { return size() == 1 ? votes_ : tally_; }

  /// The name and version of the library that joins the ranks.
  [[nodiscard]] virtual std::string library() const { return {}; }
  [[nodiscard]] virtual Traffic traffic() const { return {}; }
  /// How many ranks share this one's memory.
  [[nodiscard]] virtual int ranks_on_node() const { return 1; }
  /// The values of all those ranks, one list after another.
  [[nodiscard]] virtual std::vector<std::int64_t> gather_on_node(
      const std::vector<std::int64_t>& values) {
    return values;
  }

  /// For more than one rank: writes and syncs each rank's block of arrays of `cells`, in a file
  /// that exists. Returns the cause if this rank failed, else nothing.
  [[nodiscard]] virtual std::string write_blocks(const std::string& /*path*/,
                                                 const Index& /*cells*/, const Box& /*block*/,
                                                 std::span<const FileArray> /*arrays*/) {
    return "a single rank writes for itself";
  }

  /// After a failure that the others may not share: whether they all come here too, and soon.
  [[nodiscard]] virtual bool all_gave_up() { return true; }
  /// Ends the other ranks and this one, if there are others.
  virtual void abort(int /*status*/) {}

 protected:
  Votes votes_;
  Votes tally_;
};

}  // namespace frkc::detail
