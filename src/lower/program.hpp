// One phase as straight-line code, which the interpreter runs and the compiler is given.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "arithmetic/function.hpp"
#include "arithmetic/table.hpp"
#include "kernel/row_kernel.hpp"

namespace frkc::detail::lower {

enum class Code : std::uint8_t {
  uniform,     ///< number `index`
  load,        ///< from row `index`, `dx` cells along
  load_first,  ///< the first value of row `index`, which does not vary along x
  store,       ///< to row `index`
  function,
  multiply_add,       ///< a * b + c
  multiply_subtract,  ///< a * b - c
  subtract_product,   ///< c - a * b
  table,              ///< number `index`
  table_slope,
  table_survey,  ///< the TableSurvey `dx`, from a to b
  variable,      ///< starts as its operand
  repeat,        ///< whether a cell is going; starts as its operand. Skips past `index` if none is.
  advance,       ///< a = b in the cells where c is going
  go_on,         ///< a, which is going, stays so where b holds; back to after a if any cell does
};

/// Operands are the positions of earlier instructions.
struct Instruction {
  Code code = Code::function;
  Function function = Function::add;
  int index = 0;
  int dx = 0;
  std::array<int, 3> operands{-1, -1, -1};
  bool operator==(const Instruction&) const = default;
};

using Program = std::vector<Instruction>;

/// A program for each of kernel::Walls. They give the same bits where more than one applies.
struct PhaseCode {
  std::array<Program, kernel::wall_kinds> programs;
  const std::vector<Table>* tables = nullptr;
};

}  // namespace frkc::detail::lower
