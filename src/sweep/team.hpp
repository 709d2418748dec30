#pragma once

#include <cstdint>
#include <functional>

namespace frkc::detail::sweep {

/// Calls task(item, thread) for each item below `count`, with subnormals flushed. The first
/// exception reaches the caller.
void share_out(std::int64_t count, int threads, const std::function<void(std::int64_t, int)>& task);

}  // namespace frkc::detail::sweep
