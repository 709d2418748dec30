// The formulas of one phase as programs, with products and sums fused.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

#include "lower/passes.hpp"
#include "lower/program.hpp"

namespace frkc::detail::lower {

struct Output {
  Id value = 0;
  kernel::RowReference target;
};

/// What a phase reads rather than computes.
struct Storage {
  /// Whether the phase finds the node in an array. It is never asked of uniforms or of Op::at.
  std::function<bool(Id)> holds;
  /// The array; its dy and dz are left at zero.
  std::function<kernel::RowReference(Id)> array;
  std::function<int(Id)> uniform;
};

/// A stored node, and where a phase reads it.
struct Read {
  Id node = 0;
  Offset offset{0, 0, 0};
};

/// How far, along each axis, any of the reads of a node looks.
[[nodiscard]] Index farthest_read(const std::vector<Read>& reads, Id node);

/// The item's place in a list, to which it is added if it is not there.
template <class Item>
int place_in(std::vector<Item>& list, const Item& item) {
  const auto place = std::ranges::find(list, item) - list.begin();
  if (place == std::ssize(list)) list.push_back(item);
  return static_cast<int>(place);
}

struct AssembledPhase {
  PhaseCode code;
  std::vector<kernel::RowReference> rows;
  std::vector<Read> reads;
};

[[nodiscard]] AssembledPhase assemble(const Graph& graph, const std::vector<Output>& outputs,
                                      const Storage& storage);

}  // namespace frkc::detail::lower
