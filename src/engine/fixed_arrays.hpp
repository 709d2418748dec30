// The arrays of what varies in space alone.
#pragma once

#include <map>
#include <memory>

#include "engine/engine.hpp"
#include "ir/value.hpp"
#include "lower/assembler.hpp"
#include "sweep/domain.hpp"

namespace frkc::detail::engine {

using ir::Id;

/// Computes what varies in space alone, once, and only along the axes where it does vary. Each rank
/// computes its own margins, so these arrays are never exchanged.
class FixedArrays {
 public:
  FixedArrays(const ir::Graph& graph, const sweep::Domain& domain, const std::vector<Table>& tables,
              DataReader read_data)
      : graph_(graph), domain_(domain), tables_(tables), read_data_(std::move(read_data)) {}

  /// The node's values on at least `box`; zero beyond walls. An array is shared while it is held.
  [[nodiscard]] std::shared_ptr<const kernel::FixedArray> get(Id node, const Box& box);

 private:
  void read(int index, const Box& box, kernel::FixedArray& array) const;
  void generate(const ir::Node& node, const Box& box, kernel::FixedArray& array) const;
  void compute(Id root, const Box& box, kernel::FixedArray& array);

  const ir::Graph& graph_;
  const sweep::Domain& domain_;
  const std::vector<Table>& tables_;
  DataReader read_data_;
  std::map<Id, std::weak_ptr<const kernel::FixedArray>> known_;
};

}  // namespace frkc::detail::engine
