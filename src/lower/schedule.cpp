#include "lower/schedule.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "engine/fixed_arrays.hpp"

namespace frkc::detail::engine {
namespace {

/// Where a scratch array is needed, and how many passes come after the one that writes it.
struct Demand {
  int passes_after = 0;
  Index low{0, 0, 0};
  Index high{0, 0, 0};
  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the 0 of a defaulted comparison
  auto operator<=>(const Demand&) const = default;
};

class Scheduler {
 public:
  Scheduler(const Graph& graph, const std::vector<Id>& outputs, Uniforms& uniforms)
      : graph_(graph), uniforms_(uniforms) {
    for (const Id id : graph.reachable(outputs)) {
      if (graph[id].op == Op::at) stored_.insert(graph[id].operands[0]);
    }
    for (const Id id : stored_) {
      if (!graph[id].fixed() && graph[id].op != Op::input) demands_[id] = {};
    }
    for (const Id id : outputs) {
      final_stores_.push_back({id, {sweep::Source::next, static_cast<int>(final_stores_.size())}});
    }
  }

  Schedule run() {
    // A node's users have higher numbers, so its demand is whole by the time that it is reached.
    pass_on(reads_of(final_stores_, {}), {});
    std::map<Demand, std::set<Id>, std::greater<>> groups;
    for (const auto& [id, demand] : demands_) {
      if (demand.passes_after == 0) continue;
      pass_on(reads_of({{id, {}}}, {id}), demand);
      groups[demand].insert(id);
    }
    for (const auto& [demand, nodes] : groups) {
      std::vector<Store> stores;
      for (const Id id : nodes) {
        std::vector<int>& writers = result_.kernel.scratch_writers;
        scratch_[id] = static_cast<int>(writers.size());
        writers.push_back(static_cast<int>(result_.code.size()));
        stores.push_back({id, {sweep::Source::scratch, scratch_[id]}});
      }
      add_pass(stores, nodes, demand);
    }
    add_pass(final_stores_, {}, {});
    for (const Id id : result_.fixed) result_.fixed_reach.push_back(farthest(reads_, id));
    return std::move(result_);
  }

 private:
  /// A cheap function of smaller arrays is not worth an array of the grid's size.
  [[nodiscard]] bool holds(Id id, const std::set<Id>& written) const {
    const Node& node = graph_[id];
    if (node.op == Op::input || stored_.contains(id)) return !written.contains(id);
    if (!node.fixed() || node.op == Op::edge || node.op == Op::loop) return false;
    const bool along_one_axis = (node.axes & (node.axes - 1)) == 0;
    return node.operands.empty() || node.cost >= 3 || (along_one_axis && node.edge_axes == 0);
  }

  [[nodiscard]] std::vector<Read> reads_of(const std::vector<Store>& stores,
                                           const std::set<Id>& written) const {
    const Storage storage{[&](Id id) { return holds(id, written); },
                          [](Id /*id*/) { return sweep::RowReference{}; },
                          [](Id /*id*/) { return 0; }};
    return assemble(graph_, stores, storage).reads;
  }

  void pass_on(const std::vector<Read>& reads, const Demand& of_reader) {
    for (const Read& read : reads) {
      if (graph_[read.node].fixed()) continue;
      Demand unused;
      Demand& demand = demands_.contains(read.node) ? demands_[read.node] : unused;
      demand.passes_after = std::max(demand.passes_after, of_reader.passes_after + 1);
      for (int axis = 0; axis < 3; ++axis) {
        demand.low[axis] = std::max(
            {demand.low[axis], of_reader.low[axis], of_reader.low[axis] - read.offset[axis]});
        demand.high[axis] = std::max(
            {demand.high[axis], of_reader.high[axis], of_reader.high[axis] + read.offset[axis]});
        std::int64_t& reach = result_.kernel.reach[axis];
        reach = std::max({reach, demand.low[axis], demand.high[axis]});
      }
    }
  }

  sweep::RowReference array(Id id) {
    const Node& node = graph_[id];
    if (node.op == Op::input) {
      result_.kernel.anchored |= node.source == sweep::Source::anchor;
      return {node.source, node.index};
    }
    if (!node.fixed()) return {sweep::Source::scratch, scratch_.at(id)};
    const auto [entry, added] = fixed_.try_emplace(id, static_cast<int>(result_.fixed.size()));
    if (added) result_.fixed.push_back(id);
    return {sweep::Source::fixed, entry->second};
  }

  void add_pass(const std::vector<Store>& stores, const std::set<Id>& written,
                const Demand& demand) {
    const Storage storage{[&](Id id) { return holds(id, written); },
                          [this](Id id) { return array(id); },
                          [this](Id id) { return uniforms_.add(id); }};
    AssembledPass pass = assemble(graph_, stores, storage);
    reads_.insert(reads_.end(), pass.reads.begin(), pass.reads.end());
    result_.code.push_back(std::move(pass.code));
    result_.kernel.passes.push_back({std::move(pass.rows), demand.low, demand.high});
  }

  const Graph& graph_;
  Uniforms& uniforms_;
  std::vector<Store> final_stores_;
  std::set<Id> stored_;
  std::map<Id, Demand, std::greater<>> demands_;
  std::map<Id, int> scratch_;
  std::map<Id, int> fixed_;
  std::vector<Read> reads_;
  Schedule result_;
};

}  // namespace

Schedule schedule(const Graph& graph, const std::vector<Id>& outputs, Uniforms& uniforms) {
  return Scheduler(graph, outputs, uniforms).run();
}

}  // namespace frkc::detail::engine
