#pragma once

#include <exception>
#include <new>
#include <string>

#include "engine/engine.hpp"

namespace frkc::detail::engine {

/// The first cause that is not empty, in the order of ranks.
[[nodiscard]] inline std::string first_cause(Communicator& world, std::string own) {
  const int failed = first_rank_where(world, !own.empty());
  if (failed >= 0) world.broadcast(own, failed);
  return own;
}

/// Runs a task that may fail on some ranks. If it does, all throw the first such rank's message.
template <class Task>
void on_all_or_none(Communicator& world, Task task) {
  if (world.size() == 1) return task();
  std::string cause;
  try {
    task();
  } catch (const std::bad_alloc&) {
    cause = "a rank is out of memory; use fewer cells, or more machines";
  } catch (const std::exception& error) {
    cause = error.what();
  }
  cause = first_cause(world, cause);
  if (!cause.empty()) throw SetupError(cause);
}

}  // namespace frkc::detail::engine
