// The pass that starts the slow operations of a loop together.
#include <algorithm>
#include <numeric>

#include "lower/numbering.hpp"
#include "lower/shape.hpp"

namespace frkc::detail::lower {
namespace {

bool is_slow(const Instruction& instruction) {
  return instruction.is(Function::exp) || instruction.is(Function::divide) ||
         instruction.is(Function::sqrt);
}

/// An instruction's round is the number of slow ones that must run before it. Each round has first
/// the quick instructions that its slow ones need, and then those. All else comes last, in order.
Program interleaved(const Program& program) {
  constexpr int most_slow = 8;
  const auto slow = std::ranges::count_if(program, is_slow);
  if (slow < 2 || slow > most_slow || !can_be_shaped(program)) return program;
  const int size = static_cast<int>(program.size());
  std::vector<int> rounds(size, 0);
  for (int position = 0; position < size; ++position) {
    for (const int operand : program[position].operands) {
      if (operand < 0) continue;
      rounds[position] =
          std::max(rounds[position], rounds[operand] + int{is_slow(program[operand])});
    }
  }
  std::vector<int> turns(size, 2 * most_slow);
  for (int position = size - 1; position >= 0; --position) {
    if (is_slow(program[position])) turns[position] = 2 * rounds[position] + 1;
    for (const int operand : program[position].operands) {
      if (operand >= 0) turns[operand] = std::min(turns[operand], turns[position] / 2 * 2);
    }
  }
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int position) { return turns[position]; });
  Program result;
  std::vector<int> places(size);
  for (const int position : order) {
    places[position] = static_cast<int>(result.size());
    result.push_back(renumbered(program[position], [&](int at) { return places[at]; }));
  }
  return result;
}

}  // namespace

Kernel interleave_slow_chains(Kernel kernel) {
  for (PhaseCode& phase : kernel.code) {
    if (phase.single) phase.single->body = interleaved(phase.single->body);
    for (auto& [walls, loop] : phase.bands) loop.body = interleaved(loop.body);
  }
  return kernel;
}

}  // namespace frkc::detail::lower
