#include "lower/instructions.hpp"

#include <algorithm>
#include <set>

namespace frkc::detail::lower {
namespace {

int count_busy_fixed(const Kernel& kernel) {
  std::set<int> busy;
  for (std::size_t phase = 0; phase < kernel.code.size(); ++phase) {
    const std::vector<Program>& programs = kernel.code[phase].programs;
    for (int walls = 0; walls < std::ssize(programs); ++walls) {
      for (const Instruction& load : programs[walls]) {
        if (load.code != Code::load || !meets_no_wall(kernel::Walls{walls})) continue;
        const kernel::RowReference& row = kernel.layout.phases[phase].single.rows[load.index];
        if (row.role == kernel::Role::fixed && row.along_y) busy.insert(row.index);
      }
    }
  }
  return static_cast<int>(busy.size());
}

}  // namespace

std::size_t Kernel::instructions() const {
  std::size_t count = 0;
  for (const PhaseCode& phase : code) count += phase.for_all_walls().size();
  return count;
}

Kernel select_instructions(const Schedule& schedule, const std::vector<Table>& tables) {
  const Graph& graph = *schedule.graph;
  Kernel result{.layout = {.sloped = false, .reach = schedule.reach},
                .uniforms = std::make_shared<Uniforms>(graph, tables)};
  const auto array = [&](Id id) -> kernel::RowReference {
    const Node& node = graph[id];
    result.layout.anchored |= node.op == Op::input && node.role == kernel::Role::anchor;
    result.layout.sloped |= node.op == Op::input && node.role == kernel::Role::slope;
    if (node.op == Op::input) return {node.role, node.index};
    if (!node.fixed()) return {kernel::Role::scratch, schedule.scratch.at(id)};
    return {.role = kernel::Role::fixed,
            .index = place_in(result.fixed, id),
            .along_y = (node.axes & 2) != 0};
  };
  std::vector<Read> reads;
  for (const Schedule::Phase& phase : schedule.phases) {
    const Storage storage{[&](Id id) { return schedule.is_read(id, phase.outputs); }, array,
                          [&](Id id) { return result.uniforms->add(id); }};
    AssembledPhase assembled = assemble(graph, phase.outputs, storage);
    assembled.code.tables = &tables;
    if (&phase != &schedule.phases.back()) {
      std::vector<int>& writers = result.layout.scratch_writers;
      writers.insert(writers.end(), phase.outputs.size(), static_cast<int>(result.code.size()));
    }
    reads.insert(reads.end(), assembled.reads.begin(), assembled.reads.end());
    result.code.push_back(std::move(assembled.code));
    result.layout.phases.push_back({.single = {std::move(assembled.rows)},
                                    .low = phase.low,
                                    .high = phase.high,
                                    .once = phase.once});
  }
  for (const Id id : result.fixed) result.fixed_reach.push_back(farthest_read(reads, id));
  result.layout.busy_fixed = count_busy_fixed(result);
  return result;
}

}  // namespace frkc::detail::lower
