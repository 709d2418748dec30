#include "backend/cpu/statements.hpp"

#include <fmt/format.h>

#include <string_view>

namespace frkc::detail::backend {
namespace {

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

std::string value_pattern(const Instruction& instruction, const Addresses& addresses) {
  switch (instruction.code) {
    case Code::multiply_add: return "fma({0}, {1}, {2})";
    case Code::multiply_subtract: return "fma({0}, {1}, -{2})";
    case Code::subtract_product: return "fma(-{0}, {1}, {2})";
    case Code::table: return fmt::format("look_up(host, 0, {}, {{0}})", instruction.index);
    case Code::table_slope: return fmt::format("look_up(host, 1, {}, {{0}})", instruction.index);
    case Code::variable: return "{0}";
    case Code::carried:
      return fmt::format("window<LANES - 1>(c{0}, {{0}}); c{0} = {{0}}", instruction.index);
    case Code::uniform: return fmt::format("u{}", instruction.index);
    case Code::load_first: return fmt::format("all(*{})", addresses.start(instruction.index));
    case Code::load:
      return fmt::format("beside<{}>({})", instruction.dx, addresses.cells(instruction.index));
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

}  // namespace

bool is_condition(const Instruction& instruction) {
  return instruction.code == Code::function && !condition_pattern(instruction.function).empty();
}

std::string statement(const Program& program, int position, const Addresses& addresses) {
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
    case Code::store:
      return fmt::format("store({}, v{});", addresses.cells(instruction.index), operands[0]);
    case Code::seed: return fmt::format("c{} = all(v{}[0]);", instruction.index, operands[0]);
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
  return fmt::format("V v{} = {};", position, filled(value_pattern(instruction, addresses)));
}

int independent_exps(const Program& program, int first) {
  constexpr int most = 4;
  int end = first;
  while (end < std::ssize(program) && end - first < most && program[end].is(Function::exp) &&
         program[end].operands[0] < first) {
    ++end;
  }
  return end - first;
}

std::string exp_statements(const Program& program, int first, int count) {
  std::string operands;
  std::string results;
  for (int i = 0; i < count; ++i) {
    operands += fmt::format("v{}, ", program[first + i].operands[0]);
    results += fmt::format("V v{} = e{}[{}];\n", first + i, first, i);
  }
  return fmt::format("V e{0}[] = {{{1}}};\nexp_of_all(e{0});\n{2}", first, operands, results);
}

}  // namespace frkc::detail::backend
