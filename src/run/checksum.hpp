// Tells whether an array over the grid has changed. It is a sum over cells, so it does not depend
// on how ranks share them. Checkpoints store it, so it must stay as it is.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "parallel/communicator.hpp"
#include "support/box.hpp"

namespace frkc::detail::run {

class Checksum {
 public:
  void add(const Index& cells, const Box& box, std::span<const double> values);
  /// Collective.
  [[nodiscard]] std::uint64_t total(Communicator& world) const;

  [[nodiscard]] static std::uint64_t of(std::string_view bytes);

 private:
  std::uint64_t sum_ = 0;
};

}  // namespace frkc::detail::run
