// Failing on all ranks together. A rank that threw alone would leave the others waiting, so
// whatever throws ModelError or OutputError out of a run does so on every rank, with one message.
#pragma once

#include <frkc/model.hpp>
#include <new>
#include <string>

#include "parallel/communicator.hpp"

namespace frkc::detail {

/// The lowest rank on which the condition holds, or -1.
[[nodiscard]] inline int first_rank_where(Communicator& world, bool holds) {
  double mark = holds ? world.size() - world.rank() : 0;
  world.maximum({&mark, 1});
  return mark > 0 ? world.size() - static_cast<int>(mark) : -1;
}

/// The first cause that is not empty, in the order of ranks.
[[nodiscard]] inline std::string first_cause(Communicator& world, std::string own) {
  const int failed = first_rank_where(world, !own.empty());
  if (failed >= 0) world.broadcast(own, failed);
  return own;
}

/// Does work with no communication in it. If that fails on some of several ranks, all throw what
/// the lowest of those met: an OutputError as it is, and a `Caught` as an `Error`.
template <class Error = ModelError, class Caught = Error, class Work>
void on_each_rank(Communicator& world, const Work& work) {
  if (world.size() == 1) return work();
  std::string failure;  // a letter for its type, then the message
  try {
    work();
  } catch (const OutputError& error) {
    failure = std::string("o") + error.what();
  } catch (const Caught& error) {
    const bool memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    failure =
        std::string("e") +
        (memory ? "a rank is out of memory; use fewer cells, or more machines" : error.what());
  }
  failure = first_cause(world, failure);
  if (failure.starts_with('o')) throw OutputError(failure.substr(1));
  if (!failure.empty()) throw Error(failure.substr(1));
}

/// The same, with the work left to rank 0.
template <class Work>
void on_first_rank(Communicator& world, const Work& work) {
  on_each_rank(world, [&] {
    if (world.rank() == 0) work();
  });
}

}  // namespace frkc::detail
