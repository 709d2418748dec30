#pragma once

#include "kernel/row_kernel.hpp"

namespace frkc::detail::engine {

/// Runs a pass one instruction at a time over many cells. The row's context is a PassCode.
void interpret(const sweep::Row& row);

}  // namespace frkc::detail::engine
