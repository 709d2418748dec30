// The functions that code on vectors calls, and does not compute inline.
#pragma once

#include <vector>

#include "arithmetic/table.hpp"
#include "kernel/arguments.hpp"

namespace frkc::detail::backend {

/// For vectors of lanes() doubles. The tables must outlive it.
[[nodiscard]] kernel::Host host_with(const std::vector<Table>& tables);

}  // namespace frkc::detail::backend
