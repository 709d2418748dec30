// Building a program in which no value is computed twice.
#pragma once

#include <map>
#include <optional>
#include <utility>

#include "lower/program.hpp"

namespace frkc::detail::lower {

/// For programs with no loop.
class NumberedProgram {
 public:
  /// The position of the instruction, or of an earlier one that gives the same bits.
  int add(const Instruction& instruction) {
    const auto [entry, added] =
        positions_.try_emplace(ordered(instruction), static_cast<int>(program_.size()));
    if (added) program_.push_back(instruction);
    return entry->second;
  }
  [[nodiscard]] std::optional<int> find(const Instruction& instruction) const {
    const auto found = positions_.find(ordered(instruction));
    return found == positions_.end() ? std::nullopt : std::optional(found->second);
  }
  [[nodiscard]] const Program& program() const { return program_; }

 private:
  static Instruction ordered(Instruction instruction) {
    const bool commutes =
        instruction.is(Function::add) || instruction.is(Function::multiply) || instruction.fuses();
    auto& operands = instruction.operands;
    if (commutes && operands[1] < operands[0]) std::swap(operands[0], operands[1]);
    return instruction;
  }

  Program program_;
  std::map<Instruction, int> positions_;
};

/// The instruction with each operand replaced by what `position_of` gives for it.
template <class PositionOf>
Instruction renumbered(Instruction instruction, PositionOf position_of) {
  for (int& operand : instruction.operands) {
    if (operand >= 0) operand = position_of(operand);
  }
  return instruction;
}

}  // namespace frkc::detail::lower
