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
  const int failed = first_rank_where(world, !failure.empty());
  if (failed < 0) return;
  world.broadcast(failure, failed);
  if (failure.front() == 'm') throw ModelError(failure.substr(1));
  throw OutputError(failure.substr(1));
}

void on_first_rank(Communicator& world, const std::function<void()>& work) {
  on_each_rank(world, [&] {
    if (world.rank() == 0) work();
  });
}

}  // namespace frkc::detail::run
