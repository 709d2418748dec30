#include "backend/cpu/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <string_view>
#include <utility>

#include "backend/cpu/long_programs.hpp"
#include "backend/cpu/statements.hpp"
#include "backend/programs.hpp"

namespace frkc::detail::backend {
namespace {

/// The files that every kernel starts with, by name.
constexpr std::array<std::array<std::string_view, 2>, 2> preamble{{
#include "kernel_preamble.inc"
}};

/// A row that is read along x keeps its whole vectors in registers, and shuffles the neighbours out
/// of them. For each such row: whether it is read behind, and whether ahead.
using SlidingRows = std::map<int, std::array<bool, 2>>;

SlidingRows sliding_rows(const Program& program, int lanes) {
  SlidingRows rows;
  int registers = lanes == 8 ? 16 : 0;
  registers -= static_cast<int>(std::ranges::count(program, Code::carried, &Instruction::code));
  for (const Instruction& load : program) {
    if (load.code != Code::load || load.dx == 0 || std::abs(load.dx) >= lanes) continue;
    if (registers > 0 && !std::exchange(rows[load.index][load.dx > 0], true)) --registers;
  }
  return rows;
}

std::string statements(const Program& program, const Addresses& addresses,
                       const SlidingRows& sliding = {}) {
  std::string text;
  for (int position = 0; position < std::ssize(program); ++position) {
    if (const int count = independent_exps(program, position); count > 1) {
      text += exp_statements(program, position, count);
      position += count - 1;
      continue;
    }
    const Instruction& load = program[position];
    const auto row = load.code == Code::load ? sliding.find(load.index) : sliding.end();
    const bool slides = row != sliding.end() && std::abs(load.dx) < kernel::max_lanes &&
                        (load.dx == 0 || row->second[load.dx > 0]);
    const char* pattern = load.dx == 0  ? "V v{0} = here{1};"
                          : load.dx < 0 ? "V v{0} = window<LANES + {2}>(behind{1}, here{1});"
                                        : "V v{0} = window<{2}>(here{1}, ahead{1});";
    text += slides ? fmt::format(fmt::runtime(pattern), position, load.index, load.dx)
                   : statement(program, position, addresses);
    text += '\n';
  }
  return text;
}

/// A span at a wall is mostly one vector long, so only `open` ones prepare for more.
std::string loop_over_span(const Loop& loop, const Addresses& addresses, int lanes, bool open) {
  std::string variables = addresses.indices();
  std::string before = statements(loop.opening, addresses);
  std::string first;
  std::string last;
  for (const Instruction& instruction : loop.opening) {
    if (instruction.code == Code::seed) variables += fmt::format("V c{};\n", instruction.index);
  }
  for (int i = 0; open && i < fetches_of(loop.body); ++i) {
    variables += fmt::format("const I upcoming{0} = to_fetch(row, {0});\n", i);
    first += fmt::format("fetch(upcoming{}, x);\n", i);
  }
  const SlidingRows sliding = open ? sliding_rows(loop.body, lanes) : SlidingRows();
  for (const auto& [row, sides] : sliding) {
    const auto [behind, ahead] = sides;
    const std::string cells = addresses.cells(row);
    variables += fmt::format("V behind{0}, here{0}, ahead{0};\n", row);
    if (behind) before += fmt::format("behind{} = load({} - LANES);\n", row, cells);
    (ahead ? before : first) += fmt::format("here{} = load({});\n", row, cells);
    if (ahead) first += fmt::format("ahead{} = load({} + LANES);\n", row, cells);
    if (behind) last += fmt::format("behind{0} = here{0};\n", row);
    if (ahead) last += fmt::format("here{0} = ahead{0};\n", row);
  }
  const std::string body =
      fmt::format("{{\n{}{}{}}}\n{}if ((x = opaque(x + 8 * LANES)) >= end) break;\n", first,
                  statements(loop.body, addresses, sliding), last, addresses.step());
  // Three turns bring each sliding vector back to its own register, with no moves.
  constexpr std::size_t longest_unrolled = 100;
  const bool unrolled = open && !sliding.empty() && loop.body.size() <= longest_unrolled;
  return fmt::format("{}{{\n{}}}\nfor (;;) {{\n{}}}\n", variables, before,
                     unrolled ? body + body + body : body);
}

void append(const Loop& loop, Program& all) {
  all.insert(all.end(), loop.opening.begin(), loop.opening.end());
  all.insert(all.end(), loop.body.begin(), loop.body.end());
}

/// `served` has a bit for each kernel::Walls.
std::string branch(unsigned served, const std::string& work) {
  return fmt::format("if ({} >> (I)span->walls & 1) {{\n{}continue;\n}}\n", served, work);
}

std::string function_over_spans(const std::string& name, const std::string& start,
                                const std::string& branches, const std::string& finish = {}) {
  return fmt::format(R"(extern "C" void frkc_{}(const Arguments& row) {{
{}for (const Span* span = row.first_span; span != row.end_span; ++span) {{
I x = 8 * ((span->begin > row.begin ? span->begin : row.begin) - row.origin);
const I end = 8 * ((span->end < row.end ? span->end : row.end) - row.origin);
if (x >= end) continue;
{}}}
{}}}
)",
                     name, start, branches, finish);
}

std::string single_row_source(const PhaseCode& phase, const kernel::Routine& routine,
                              std::size_t number, int lanes) {
  std::string functions;
  std::string branches;
  unsigned done = 0;
  for (int walls = 0; walls < std::ssize(phase.programs); ++walls) {
    if ((done >> walls & 1) != 0) continue;
    const Program& program = program_for(phase, walls);
    unsigned served = 0;
    for (int other = walls; other < std::ssize(phase.programs); ++other) {
      served |= unsigned{program_for(phase, other) == program} << other;
    }
    done |= served;
    if (is_long(program)) {
      const std::string name = fmt::format("long_{}_{}", number, walls);
      functions += function_in_parts(program, routine, name);
      branches +=
          branch(served, fmt::format("for (; x < end; x += 8 * LANES) {}(row, x);\n", name));
    } else {
      const Loop loop = walls == 0 && phase.single ? *phase.single : Loop{.body = program};
      Program all;
      append(loop, all);
      const Addresses addresses(all, routine);
      const bool open = meets_no_wall(kernel::Walls{walls});
      branches +=
          branch(served, addresses.of_call() + loop_over_span(loop, addresses, lanes, open));
    }
  }
  return functions + function_over_spans(fmt::format("row_{}", number), "", branches);
}

std::string band_source(const PhaseCode& phase, const kernel::Routine& routine, std::size_t number,
                        int lanes) {
  Program all;
  unsigned others = 0;
  for (const auto& [walls, loop] : phase.bands) {
    append(loop, all);
    if (walls != kernel::Walls::none) others |= 1U << static_cast<int>(walls);
  }
  const Addresses addresses(all, routine);
  std::string branches;
  for (const auto& [walls, loop] : phase.bands) {
    branches += branch(walls == kernel::Walls::none ? ~others : 1U << static_cast<int>(walls),
                       loop_over_span(loop, addresses, lanes, meets_no_wall(walls)));
  }
  std::string ends =
      "if (row.period == 0) return;\nI x = -8 * row.origin;\nconst I n = row.period;\n" +
      addresses.indices();
  for (const Instruction& store : phase.bands.begin()->second.body) {
    if (store.code == Code::store) {
      ends += fmt::format("copy_ends_round({}, n);\n", addresses.cells(store.index));
    }
  }
  return function_over_spans(fmt::format("band_{}", number), addresses.of_call(), branches, ends);
}

}  // namespace

int fetches_of(const Program& program) {
  if (is_long(program)) return 0;
  const auto stores = std::ranges::count(program, Code::store, &Instruction::code);
  return std::min(kernel::most_upcoming, static_cast<int>(stores + 1) / 2);
}

std::string generate_source(const lower::Kernel& kernel, int lanes) {
  std::string text = fmt::format("#define LANES {}\n#define SQRT {}\n#define FLOOR {}\n{}{}", lanes,
                                 static_cast<int>(Function::sqrt),
                                 static_cast<int>(Function::floor), preamble[0][1], preamble[1][1]);
  for (std::size_t number = 0; number < kernel.code.size(); ++number) {
    const PhaseCode& code = kernel.code[number];
    const kernel::Phase& phase = kernel.layout.phases[number];
    text += single_row_source(code, phase.single, number, lanes);
    if (!code.bands.empty()) text += band_source(code, phase.band, number, lanes);
  }
  return text;
}

}  // namespace frkc::detail::backend
