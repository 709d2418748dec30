#include "backend/cpu/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <string_view>

namespace frkc::detail::backend {
namespace {

/// The files that every kernel starts with, by name.
constexpr std::array<std::array<std::string_view, 2>, 2> preamble{{
#include "kernel_preamble.inc"
}};

/// With {0}, {1} and {2} for the operands, and {3} for the first operand as a condition.
std::string_view condition_pattern(Function function) {
  switch (function) {
    case Function::logical_not: return "~{3}";
    case Function::less: return "{0} < {1}";
    case Function::less_equal: return "{0} <= {1}";
    case Function::equal: return "{0} == {1}";
    case Function::not_equal: return "{0} != {1}";
    case Function::logical_and: return "{3} & ({1} != 0)";
    case Function::logical_or: return "{3} | ({1} != 0)";
    default: return {};
  }
}

std::string value_pattern(const Instruction& instruction) {
  switch (instruction.code) {
    case Code::multiply_add: return "fma({0}, {1}, {2})";
    case Code::multiply_subtract: return "fma({0}, {1}, -{2})";
    case Code::subtract_product: return "fma(-{0}, {1}, {2})";
    case Code::table: return fmt::format("look_up(host, 0, {}, {{0}})", instruction.index);
    case Code::table_slope: return fmt::format("look_up(host, 1, {}, {{0}})", instruction.index);
    case Code::variable: return "{0}";
    case Code::uniform: return fmt::format("u{}", instruction.index);
    case Code::load_first: return fmt::format("all(*p{})", instruction.index);
    case Code::load: return fmt::format("load(p{} + x + {})", instruction.index, instruction.dx);
    default: break;
  }
  switch (instruction.function) {
    case Function::negate: return "-{0}";
    case Function::sqrt: return "sqrt({0})";
    case Function::exp: return "exp({0})";
    case Function::abs: return "abs({0})";
    case Function::sign: return "{0} != {0} ? {0} : truth({0} > 0) - truth({0} < 0)";
    case Function::floor: return "floor({0})";
    case Function::add: return "{0} + {1}";
    case Function::subtract: return "{0} - {1}";
    case Function::multiply: return "{0} * {1}";
    case Function::divide: return "{0} / {1}";
    case Function::min: return "({0} < {1}) | ({0} != {0}) ? {0} : {1}";
    case Function::max: return "({0} > {1}) | ({0} != {0}) ? {0} : {1}";
    case Function::select: return "{3} ? {1} : {2}";
    default:
      return fmt::format("call(host, {}, {{0}}, {{{}}})", static_cast<int>(instruction.function),
                         arity(instruction.function) - 1);
  }
}

bool is_condition(const Instruction& instruction) {
  return instruction.code == Code::function && !condition_pattern(instruction.function).empty();
}

std::string statement(const Program& program, int position) {
  const Instruction& instruction = program[position];
  const std::array<int, 3>& operands = instruction.operands;
  const auto holds = [&](int at) {
    if (at < 0) return std::string();
    return is_condition(program[at]) ? fmt::format("m{}", at) : fmt::format("(v{} != 0)", at);
  };
  const auto filled = [&](std::string_view pattern) {
    const auto name = [&](int i) { return fmt::format("v{}", operands[i]); };
    return fmt::format(fmt::runtime(pattern), name(0), name(1), name(2), holds(operands[0]));
  };
  switch (instruction.code) {
    case Code::store: return fmt::format("store(p{} + x, v{});", instruction.index, operands[0]);
    case Code::repeat:
      return fmt::format("for (M m{0} = {1}; any(m{0});) {{", position, holds(operands[0]));
    case Code::advance:
      return fmt::format("v{0} = m{2} ? v{1} : v{0};", operands[0], operands[1], operands[2]);
    case Code::go_on: return fmt::format("m{} &= {}; }}", operands[0], holds(operands[1]));
    default: break;
  }
  if (is_condition(instruction)) {
    return fmt::format("M m{0} = {1}; V v{0} = truth(m{0});", position,
                       filled(condition_pattern(instruction.function)));
  }
  return fmt::format("V v{} = {};", position, filled(value_pattern(instruction)));
}

/// Every unaligned 512-bit load straddles two cache lines. So a row that is read along x keeps
/// three whole vectors in registers, and shuffles its neighbours out of them.
std::set<int> sliding_rows(const Program& program, int lanes) {
  constexpr std::size_t registers_to_spare = 6;
  std::set<int> rows;
  for (const Instruction& instruction : program) {
    const bool along_x = instruction.code == Code::load && instruction.dx != 0;
    if (lanes == 8 && along_x && rows.size() < registers_to_spare) rows.insert(instruction.index);
  }
  return rows;
}

std::string slid_load(const Instruction& load, int position) {
  if (load.dx == 0) return fmt::format("V v{} = here{};", position, load.index);
  return fmt::format(fmt::runtime(load.dx < 0 ? "V v{0} = window<LANES + {2}>(behind{1}, here{1});"
                                              : "V v{0} = window<{2}>(here{1}, ahead{1});"),
                     position, load.index, load.dx);
}

std::string loop_over_span(const Program& program, int lanes, bool common) {
  constexpr std::size_t longest_unrolled = 64;
  const std::set<int> sliding = sliding_rows(program, lanes);
  std::string text = "      if (x >= end) continue;\n";
  const auto for_sliding = [&](std::string_view pattern) {
    for (const int row : sliding) text += fmt::format(fmt::runtime(pattern), row);
  };
  for_sliding("      V behind{0} = load(p{0} + x - LANES), here{0} = load(p{0} + x);\n");
  if (common && program.size() <= longest_unrolled) text += "#pragma GCC unroll 4\n";
  text += "      for (; x < end; x += LANES) {\n";
  for_sliding("        V ahead{0} = load(p{0} + x + LANES);\n");
  for (int position = 0; position < std::ssize(program); ++position) {
    const Instruction& instruction = program[position];
    const bool slid = instruction.code == Code::load && sliding.contains(instruction.index) &&
                      std::abs(instruction.dx) < lanes;
    text += fmt::format("        {}\n",
                        slid ? slid_load(instruction, position) : statement(program, position));
  }
  for_sliding("        behind{0} = here{0}, here{0} = ahead{0};\n");
  return text + "      }\n";
}

std::string phase_source(const PhaseCode& phase, std::size_t number, int lanes) {
  std::set<int> rows;
  std::set<int> uniforms;
  for (const Instruction& instruction : phase.programs.back()) {
    const Code code = instruction.code;
    if (code == Code::uniform) uniforms.insert(instruction.index);
    if (code == Code::load || code == Code::load_first || code == Code::store) {
      rows.insert(instruction.index);
    }
  }
  std::string text =
      fmt::format("extern \"C\" void frkc_phase_{}(const Arguments& row) {{\n", number);
  for (const int row : rows) text += fmt::format("  double* const p{0} = row.data({0});\n", row);
  for (const int index : uniforms) {
    text += fmt::format("  const V u{0} = all(row.uniforms[{0}]);\n", index);
  }
  text += R"(  const Host* const host = (const Host*)row.context;
  for (const Span* span = row.first_span; span != row.end_span; ++span) {
    I x = (span->begin > row.begin ? span->begin : row.begin) - row.origin;
    const I end = (span->end < row.end ? span->end : row.end) - row.origin;
)";
  const auto& programs = phase.programs;
  for (const Program& program : programs) {
    if (&*std::find(programs.begin(), programs.end(), program) != &program) continue;
    unsigned served = 0;
    for (int walls = 0; walls < kernel::wall_kinds; ++walls) {
      served |= unsigned{programs[walls] == program} << walls;
    }
    text += fmt::format("    if ({} >> (I)span->walls & 1) {{\n{}      continue;\n    }}\n", served,
                        loop_over_span(program, lanes, (served & 1) != 0));
  }
  return text + "  }\n}\n";
}

}  // namespace

std::string generate_source(const std::vector<PhaseCode>& phases, int lanes) {
  std::string text = fmt::format("#define LANES {}\n#define SQRT {}\n#define FLOOR {}\n{}{}", lanes,
                                 static_cast<int>(Function::sqrt),
                                 static_cast<int>(Function::floor), preamble[0][1], preamble[1][1]);
  for (std::size_t phase = 0; phase < phases.size(); ++phase)
    text += phase_source(phases[phase], phase, lanes);
  return text;
}

}  // namespace frkc::detail::backend
