#pragma once

#include <exception>
#include <new>
#include <string>

#include "kernels/engine.hpp"

namespace frkc::detail::kernels {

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
  const int failed = first_rank_where(world, !cause.empty());
  if (failed < 0) return;
  world.broadcast(cause, failed);
  throw SetupError(cause);
}

}  // namespace frkc::detail::kernels
