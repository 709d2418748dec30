#include "lower/listing.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "ir/printer.hpp"

namespace frkc::detail::lower {
namespace {

std::string result_name(const Printer& printer, int component) {
  return "result " + printer.component(kernel::Role::current, component);
}

std::string array_name(const Printer& printer, const kernel::RowReference& row) {
  if (row.role == kernel::Role::scratch) return fmt::format("scratch{}", row.index);
  if (row.role == kernel::Role::next_scratch) return fmt::format("next_scratch{}", row.index);
  if (row.role == kernel::Role::fixed) return fmt::format("fixed{}", row.index);
  return printer.component(row.role, row.index);
}

/// The instruction's text, and the class that it is counted in.
std::pair<std::string, std::string> described(const Instruction& instruction,
                                              const kernel::Routine& routine,
                                              const Printer& printer) {
  std::vector<std::string> v;
  for (const int operand : instruction.operands) {
    if (operand >= 0) v.push_back(fmt::format("%{}", operand));
  }
  const auto row = [&] { return routine.rows[instruction.index]; };
  switch (instruction.code) {
    case Code::uniform: return {fmt::format("uniform{}", instruction.index), ""};
    case Code::load:
    case Code::load_first:
      return {
          array_name(printer, row()) + offset_text({instruction.dx, int(row().dy), int(row().dz)}),
          "loads"};
    case Code::store: {
      const bool last = row().role == kernel::Role::next;
      return {v[0] + " -> " +
                  (last ? result_name(printer, row().index) : array_name(printer, row())) +
                  offset_text({0, int(row().dy), 0}),
              "stores"};
    }
    case Code::carried: return {v[0] + offset_text({-1, 0, 0}), "simple operations"};
    case Code::multiply_add: return {v[0] + '*' + v[1] + " + " + v[2], "multiply-adds"};
    case Code::multiply_subtract: return {v[0] + '*' + v[1] + " - " + v[2], "multiply-adds"};
    case Code::subtract_product: return {v[2] + " - " + v[0] + '*' + v[1], "multiply-adds"};
    case Code::function: {
      const int cost = traits_of(instruction.function).cost;
      return {call_text(instruction.function, v), cost == 1   ? "simple operations"
                                                  : cost < 10 ? "divisions and roots"
                                                              : "calls"};
    }
    // A cell that meets no wall has no loop, so only tables are left.
    default: return {fmt::format("table{}({})", instruction.index, fmt::join(v, ", ")), "calls"};
  }
}

/// Of the loops that a sweep spends its time in: their phase, and each position, text and class.
template <class Visit>
void for_each_instruction(const Kernel& kernel, const Printer& printer, Visit visit) {
  for (std::size_t phase = 0; phase < kernel.code.size(); ++phase) {
    const PhaseCode& code = kernel.code[phase];
    const kernel::Phase& layout = kernel.layout.phases[phase];
    if (layout.done_ahead) continue;
    const bool band = !code.bands.empty();
    const auto region = code.bands.lower_bound(kernel::Walls::first_region);
    const Program& program =
        band          ? (region == code.bands.end() ? code.bands.begin() : region)->second.body
        : code.single ? code.single->body
                      : code.programs[0];
    for (int position = 0; position < std::ssize(program); ++position) {
      const auto [line, kind] =
          described(program[position], band ? layout.band : layout.single, printer);
      visit(phase, position, line, kind);
    }
  }
}

}  // namespace

std::string text_of(const Formulas& formulas, const std::vector<std::string>& fields) {
  Printer printer(fields);
  std::vector<std::pair<std::string, Value>> results;
  for (const Value& formula : formulas) {
    results.emplace_back(result_name(printer, static_cast<int>(results.size())), formula);
  }
  return printer.lines(results);
}

std::string text_of(const Schedule& schedule, const std::vector<std::string>& fields) {
  Printer printer(fields);
  std::string text;
  for (const Schedule::Phase& phase : schedule.phases) {
    std::vector<std::pair<std::string, Value>> results;
    for (const auto& [id, target] : phase.outputs) {
      const bool last = target.role == kernel::Role::next;
      results.emplace_back(last ? result_name(printer, target.index) : array_name(printer, target),
                           Value{schedule.graph, id});
    }
    text += fmt::format(" phase {}\n{}", &phase - schedule.phases.data(), printer.lines(results));
  }
  return text;
}

std::string text_of(const Kernel& kernel, const std::vector<std::string>& fields) {
  const int height = kernel.layout.bands.height;
  std::string text;
  for_each_instruction(
      kernel, Printer(fields),
      [&](std::size_t phase, int position, const std::string& line, const std::string& kind) {
        if (position == 0) {
          text += fmt::format(" phase {}, away from walls{}\n", phase,
                              height > 1 ? fmt::format(", {} rows in one call", height) : "");
        }
        text += fmt::format(fmt::runtime(kind == "stores" ? "  {1}\n" : "  %{0} = {1}\n"), position,
                            line);
      });
  return text;
}

std::string summary_of(const Kernel& kernel, Graph& graph, const std::vector<std::string>& fields) {
  std::vector<std::pair<std::string, Value>> names;
  for (const auto& [name, nodes] :
       {std::pair{"uniform", &kernel.uniforms->nodes()}, {"fixed", &kernel.fixed}}) {
    for (std::size_t i = 0; i < nodes->size(); ++i)
      names.emplace_back(fmt::format("{}{}", name, i), Value{&graph, (*nodes)[i]});
  }
  std::map<std::string, double> counts;
  for_each_instruction(kernel, Printer(fields),
                       [&](std::size_t /*phase*/, int /*position*/, const std::string& /*line*/,
                           const std::string& kind) { ++counts[kind]; });
  std::vector<std::string> parts;
  for (const char* kind :
       {"multiply-adds", "simple operations", "divisions and roots", "calls", "loads", "stores"}) {
    parts.push_back(fmt::format("{:g} {}", counts[kind] / kernel.layout.bands.height, kind));
  }
  return fmt::format("where\n{}\noperations per cell: {}\n", Printer(fields).lines(names),
                     fmt::join(parts, ", "));
}

}  // namespace frkc::detail::lower
