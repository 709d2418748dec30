// What one rank may take of a machine that it shares with others. Every call is collective.
#pragma once

#include <vector>

#include "parallel/communicator.hpp"
#include "support/control_groups.hpp"
#include "sweep/team.hpp"

namespace frkc::detail::sweep {

/// The least of the limits, each divided among the ranks that it holds for. Infinite if none.
[[nodiscard]] double fair_share(Communicator& world, const std::vector<GroupLimit>& limits);

/// As many threads as can really run at once, unless the user chose a number.
[[nodiscard]] int fair_threads(Communicator& world, const ThreadRoom& room = thread_room(),
                               const std::vector<GroupLimit>& quotas = cpu_quotas());

}  // namespace frkc::detail::sweep
