#include "run/collective.hpp"

#include <frkc/model.hpp>
#include <string>

namespace frkc::detail::run {

void on_each_rank(Communicator& world, const std::function<void()>& work) {
  if (world.size() == 1) return work();
  std::string failure;  // a letter for its type, then the message
  try {
    work();
  } catch (const ModelError& error) {
    failure = std::string("m") + error.what();
  } catch (const OutputError& error) {
    failure = std::string("o") + error.what();
  }
  double ranks_from_failure = failure.empty() ? 0 : world.size() - world.rank();
  world.maximum({&ranks_from_failure, 1});
  if (ranks_from_failure == 0) return;
  world.broadcast(failure, world.size() - static_cast<int>(ranks_from_failure));
  if (failure.front() == 'm') throw ModelError(failure.substr(1));
  throw OutputError(failure.substr(1));
}

void on_first_rank(Communicator& world, const std::function<void()>& work) {
  on_each_rank(world, [&] {
    if (world.rank() == 0) work();
  });
}

}  // namespace frkc::detail::run
