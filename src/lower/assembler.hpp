#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "ir/graph.hpp"
#include "lower/program.hpp"

namespace frkc::detail::engine {

struct Store {
  Id value = 0;
  sweep::RowReference target;
};

/// What a pass reads rather than computes.
struct Storage {
  /// Whether the pass finds the node in an array. It is never asked of uniforms or of Op::at.
  std::function<bool(Id)> holds;
  /// The array; its dy and dz are left at zero.
  std::function<sweep::RowReference(Id)> array;
  std::function<int(Id)> uniform;
};

/// A stored node, and where a pass reads it.
struct Read {
  Id node = 0;
  Offset offset{0, 0, 0};
};

struct AssembledPass {
  PassCode code;
  std::vector<sweep::RowReference> rows;
  std::vector<Read> reads;
};

[[nodiscard]] AssembledPass assemble(const Graph& graph, const std::vector<Store>& stores,
                                     const Storage& storage);

}  // namespace frkc::detail::engine
