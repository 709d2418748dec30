// The pass that takes a value from the cell before, where that has computed it.
#include <algorithm>

#include "lower/numbering.hpp"
#include "lower/shape.hpp"

namespace frkc::detail::lower {
namespace {

class Carrier {
 public:
  Carrier(const Program& program, const Processor& processor) : processor_(processor) {
    std::vector<int> positions;
    for (const Instruction& instruction : program) {
      positions.push_back(
          source_.add(renumbered(instruction, [&](int at) { return positions[at]; })));
    }
    for (const Instruction& instruction : source_.program()) {
      ahead_.push_back(one_cell_on(instruction));
      costs_.push_back(cost_of(instruction));
    }
    in_body_.assign(ahead_.size(), -1);
  }

  Loop loop() {
    for (int position = 0; position < std::ssize(ahead_); ++position) {
      if (source_.program()[position].code == Code::store) emit(position);
    }
    return {opening_.program(), body_.program()};
  }

 private:
  /// The position that holds what the instruction gives in the next cell along x, or -1.
  [[nodiscard]] int one_cell_on(const Instruction& instruction) const {
    const auto lost = [this](int operand) { return operand >= 0 && ahead_[operand] < 0; };
    if (instruction.code == Code::store || std::ranges::any_of(instruction.operands, lost))
      return -1;
    Instruction moved = renumbered(instruction, [this](int at) { return ahead_[at]; });
    if (moved.code == Code::load) ++moved.dx;
    return source_.find(moved).value_or(-1);
  }

  /// In additions.
  [[nodiscard]] int cost_of(const Instruction& instruction) const {
    if (instruction.code == Code::load) return instruction.dx == 0 ? 0 : 1;
    int cost = instruction.code == Code::function ? traits_of(instruction.function).cost
               : instruction.operands[0] >= 0     ? 1
                                                  : 0;
    for (const int operand : instruction.operands) cost += operand >= 0 ? costs_[operand] : 0;
    return std::min(cost, 1000);
  }

  int emit(int position) {
    if (in_body_[position] >= 0) return in_body_[position];
    const int ahead = ahead_[position];
    const bool pays = ahead >= 0 && ahead != position && costs_[position] >= 3;
    if (!pays || carries_ >= processor_.registers / 4) {
      return in_body_[position] = body_.add(
                 renumbered(source_.program()[position], [this](int at) { return emit(at); }));
    }
    const int carry = carries_++;
    opening_.add({.code = Code::seed, .index = carry, .operands = {open(position), -1, -1}});
    return in_body_[position] = body_.add(
               {.code = Code::carried, .index = carry, .operands = {emit(ahead), -1, -1}});
  }

  int open(int position) {
    if (const auto known = in_opening_.find(position); known != in_opening_.end())
      return known->second;
    const int added =
        opening_.add(renumbered(source_.program()[position], [this](int at) { return open(at); }));
    return in_opening_[position] = added;
  }

  const Processor& processor_;
  NumberedProgram source_;
  NumberedProgram opening_;
  NumberedProgram body_;
  std::vector<int> ahead_;
  std::vector<int> costs_;
  std::vector<int> in_body_;
  std::map<int, int> in_opening_;
  int carries_ = 0;
};

}  // namespace

Kernel carry_along_x(Kernel kernel, const Processor& processor) {
  // Spans at walls are too short for a carry to pay.
  for (PhaseCode& phase : kernel.code) {
    for (auto& [walls, loop] : phase.bands) {
      if (meets_no_wall(walls)) loop = Carrier(loop.body, processor).loop();
    }
    if (phase.bands.empty() && can_be_shaped(phase.programs[0])) {
      phase.single = Carrier(phase.programs[0], processor).loop();
    }
  }
  return kernel;
}

}  // namespace frkc::detail::lower
