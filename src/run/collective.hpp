// Failures that all ranks share. Whatever throws ModelError or OutputError out of this folder does
// so on every rank, with the same message.
#pragma once

#include <functional>

#include "parallel/communicator.hpp"

namespace frkc::detail::run {

/// Does work with no communication in it. If that throws ModelError or OutputError on any rank,
/// every rank throws the error of the lowest such rank.
void on_each_rank(Communicator& world, const std::function<void()>& work);

/// The same, with the work left to rank 0.
void on_first_rank(Communicator& world, const std::function<void()>& work);

}  // namespace frkc::detail::run
