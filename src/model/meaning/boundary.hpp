// Reads the `boundary` table of a field or a helper: the condition on each wall.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "model/meaning/resolver.hpp"

namespace frkc::detail::model {

enum class WallOwner : std::uint8_t { field, helper };

struct StatedBoundary {
  Boundary boundary;
  /// The walls, by [axis][low, high], that exist and that the model leaves to the default.
  std::array<std::array<bool, 2>, 3> unstated{};
  std::optional<Position> flux;    ///< of a `flux` that is not zero
  std::optional<Position> closed;  ///< of a `flux = 0`
};

/// `table` may be null.
[[nodiscard]] StatedBoundary read_boundary(Resolver& resolver, const Entry* table, WallOwner owner);

}  // namespace frkc::detail::model
