// The pass that computes several rows in one loop.
#include <algorithm>

#include "lower/numbering.hpp"
#include "lower/shape.hpp"

namespace frkc::detail::lower {
namespace {

Program joined(const Program& program, const std::vector<kernel::RowReference>& rows, int height,
               std::vector<kernel::RowReference>& band_rows) {
  NumberedProgram band;
  std::vector<int> positions;
  for (int dy = 0; dy < height; ++dy) {
    positions.clear();
    for (const Instruction& original : program) {
      Instruction instruction = renumbered(original, [&](int at) { return positions[at]; });
      if (instruction.uses_row()) {
        kernel::RowReference row = rows[instruction.index];
        if (row.along_y) row.dy += dy;
        instruction.index = place_in(band_rows, row);
      }
      positions.push_back(band.add(instruction));
    }
  }
  return band.program();
}

int best_height(const Kernel& kernel, const Processor& processor) {
  std::size_t longest = 0;
  for (const PhaseCode& phase : kernel.code) {
    for (int walls = 0; walls < std::ssize(phase.programs); ++walls) {
      const Program& program = phase.programs[walls];
      if (!meets_no_wall(kernel::Walls{walls})) continue;
      if (!can_be_shaped(program) || has_calls(program)) return 1;
      longest = std::max(longest, program.size());
    }
  }
  // Four rows of several fields overflow the first-level cache on all but narrow grids.
  const auto results =
      std::ranges::count_if(kernel.layout.phases.back().single.rows,
                            [](const auto& row) { return row.role == kernel::Role::next; });
  const auto fits = [&](int height) { return height * longest <= 64 + 6U * processor.registers; };
  return (results == 1 || processor.streams_rows) && fits(4) ? 4 : fits(2) ? 2 : 1;
}

/// Costly walls are left to the program for one row, so as not to compile them several times.
bool is_cheap(const Kernel& kernel, kernel::Walls walls, std::size_t most_extra) {
  return std::ranges::all_of(kernel.code, [&](const PhaseCode& phase) {
    const Program& program = phase.programs[static_cast<int>(walls)];
    return can_be_shaped(program) && !has_calls(program) &&
           program.size() <= most_extra + phase.programs[0].size();
  });
}

}  // namespace

bool has_calls(const Program& program) {
  return std::ranges::any_of(program, [](const Instruction& instruction) {
    if (instruction.code == Code::function) return !is_inline(instruction.function);
    return instruction.code == Code::table || instruction.code == Code::table_slope;
  });
}

bool can_be_shaped(const Program& program) {
  constexpr std::size_t longest = 300;
  return program.size() <= longest &&
         std::ranges::count(program, Code::repeat, &Instruction::code) == 0;
}

Kernel join_rows(Kernel kernel, const Processor& processor) {
  kernel::Bands& bands = kernel.layout.bands;
  bands.height = kernel.layout.reach[1] > 0 ? best_height(kernel, processor) : 1;
  if (bands.height == 1) return kernel;
  bands.along_x = is_cheap(kernel, kernel::Walls::along_x, 20);
  // A mask's edge wanders from row to row, and would leave many short runs to single rows.
  bands.mask = is_cheap(kernel, kernel::Walls::mask, 160 / bands.height);
  for (std::size_t number = 0; number < kernel.code.size(); ++number) {
    PhaseCode& code = kernel.code[number];
    kernel::Phase& phase = kernel.layout.phases[number];
    for (int walls = 0; walls < std::ssize(code.programs); ++walls) {
      const Program& program = code.programs[walls];
      if (!bands.cover(kernel::Walls{walls}) || (walls > 0 && program == code.programs[0]))
        continue;
      code.bands[kernel::Walls{walls}].body =
          joined(program, phase.single.rows, bands.height, phase.band.rows);
    }
  }
  return kernel;
}

}  // namespace frkc::detail::lower
