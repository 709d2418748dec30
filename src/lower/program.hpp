// One phase as straight-line code, which the interpreter runs and the compiler is given.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <map>
#include <optional>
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
  carried,       ///< its operand in the cell before. Carry `index` holds it from vector to vector.
  seed,          ///< the operand's first cell is what carry `index` gives to a span's first cell
};

/// Operands are the positions of earlier instructions.
struct Instruction {
  Code code = Code::function;
  Function function = Function::add;
  int index = 0;
  int dx = 0;
  std::array<int, 3> operands{-1, -1, -1};

  [[nodiscard]] bool is(Function which) const {
    return code == Code::function && function == which;
  }
  [[nodiscard]] bool fuses() const {
    return code == Code::multiply_add || code == Code::multiply_subtract ||
           code == Code::subtract_product;
  }
  [[nodiscard]] bool uses_row() const {
    return code == Code::load || code == Code::load_first || code == Code::store;
  }
  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the 0 of a defaulted comparison
  auto operator<=>(const Instruction&) const = default;
};

/// Whether code on vectors computes the function in place, and does not call the C library.
constexpr bool is_inline(Function function) {
  using enum Function;
  for (const Function simple :
       {negate, add,       subtract,    multiply,    divide,     less,  less_equal,
        equal,  not_equal, logical_not, logical_and, logical_or, exp,   sqrt,
        abs,    sign,      min,         max,         floor,      select}) {
    if (function == simple) return true;
  }
  return false;
}

using Program = std::vector<Instruction>;

/// A program that runs along a span, and one that runs first, on the span's first cells.
struct Loop {
  Program opening;
  Program body;
};

/// All of a phase's programs give the same bits where more than one applies.
struct PhaseCode {
  [[nodiscard]] const Program& for_all_walls() const {
    return programs[static_cast<int>(kernel::Walls::any)];
  }

  std::vector<Program> programs;  ///< for one row, and each of kernel::Walls
  const std::vector<Table>* tables = nullptr;
  // Quicker forms, which a back end may use.
  std::optional<Loop> single;  ///< for Walls::none
  /// If there are bands, that of Walls::none serves all the walls that have none of their own.
  std::map<kernel::Walls, Loop> bands;
};

}  // namespace frkc::detail::lower
