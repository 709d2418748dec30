#include "sweep/fair_share.hpp"

#include <algorithm>
#include <limits>

namespace frkc::detail::sweep {
namespace {

/// For each of this rank's keys, how many ranks on the machine have it.
std::vector<double> sharers(Communicator& world, const std::vector<std::int64_t>& keys) {
  const std::vector<std::int64_t> all = world.gather_on_node(keys);
  std::vector<double> counts(keys.size());
  std::ranges::transform(keys, counts.begin(), [&all](std::int64_t key) {
    return static_cast<double>(std::ranges::count(all, key));
  });
  return counts;
}

}  // namespace

double fair_share(Communicator& world, const std::vector<GroupLimit>& limits) {
  std::vector<std::int64_t> groups(limits.size());
  std::ranges::transform(limits, groups.begin(), &GroupLimit::group);
  const std::vector<double> ranks = sharers(world, groups);
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < limits.size(); ++i)
    least = std::min(least, limits[i].amount / ranks[i]);
  return least;
}

int fair_threads(Communicator& world, const ThreadRoom& room,
                 const std::vector<GroupLimit>& quotas) {
  double cpus = 0;
  // Ranks with the same places all pin their threads to the first ones, so shares would idle the
  // rest.
  for (const double ranks : sharers(world, room.cpus)) cpus += room.pinned ? 1 : 1 / ranks;
  cpus = std::min(cpus, fair_share(world, quotas));
  constexpr double round_off = 1e-9;
  return room.chosen ? room.most : std::clamp(static_cast<int>(cpus + round_off), 1, room.most);
}

}  // namespace frkc::detail::sweep
