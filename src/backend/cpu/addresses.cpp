#include "backend/cpu/addresses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <tuple>

namespace frkc::detail::backend {

Addresses::Addresses(std::span<const Instruction> instructions, const kernel::Routine& routine)
    : of_call_(
          "const Host* const host = (const Host*)row.context;\n"
          "const I stride = 8 * row.component_stride;\n") {
  std::set<int> uniforms;
  std::vector<int> in_rings;
  for (const Instruction& instruction : instructions) {
    if (instruction.code == Code::uniform) uniforms.insert(instruction.index);
    const int number = instruction.index;
    if (!instruction.uses_row() || !places_.try_emplace(number, Place{number}).second) continue;
    if (routine.rows[number].role == kernel::Role::fixed) {
      of_call_ += fmt::format("const I r{0} = opaque((I)row.data({0}));\n", number);
    } else {
      in_rings.push_back(number);
    }
  }
  place_rows(std::move(in_rings), routine);
  for (const int index : uniforms) {
    of_call_ += fmt::format("const V u{0} = all(row.uniforms[{0}]);\n", index);
  }
}

/// A row whose pointer is known gives its index, and one whose index is known gives its pointer.
void Addresses::place_rows(std::vector<int> rows, const kernel::Routine& routine) {
  std::map<std::int64_t, int> pointers;
  std::map<std::tuple<kernel::Role, int, std::int64_t>, int> indices;
  std::map<std::pair<kernel::Role, std::int64_t>, int> first_components;
  const auto is_tied = [&](int number) {
    const kernel::RowReference& row = routine.rows[number];
    return pointers.contains(row.dy) || indices.contains({row.role, row.index, row.dz}) ||
           first_components.contains({row.role, row.dz});
  };
  const auto distance = [](int index) { return index < 0 ? "0" : fmt::format("d{}", index); };
  while (!rows.empty()) {
    const auto tied = std::ranges::find_if(rows, is_tied);
    const auto next = tied == rows.end() ? rows.begin() : tied;
    const int number = *next;
    rows.erase(next);
    const kernel::RowReference& row = routine.rows[number];
    const auto [index, new_index] = indices.try_emplace({row.role, row.index, row.dz}, -1);
    const auto [pointer, new_pointer] = pointers.try_emplace(row.dy, number);
    const auto first = first_components.find({row.role, row.dz});
    if (new_index && first != first_components.end()) {
      of_call_ += fmt::format("const I d{} = {} + {} * stride;\n", number,
                              distance(places_.at(first->second).index),
                              row.index - routine.rows[first->second].index);
      indices_.push_back(index->second = number);
    } else if (new_index && !new_pointer) {
      of_call_ += fmt::format("const I d{0} = (I)row.data({0}) - r{1};\n", number, pointer->second);
      indices_.push_back(index->second = number);
    }
    if (new_pointer) {
      of_call_ += fmt::format("const I r{0} = opaque((I)row.data({0}) - {1});\n", number,
                              distance(index->second));
    }
    if (row.role < kernel::Role::scratch) first_components.try_emplace({row.role, row.dz}, number);
    places_[number] = {pointer->second, index->second};
  }
}

std::string Addresses::indices() const {
  std::string text;
  for (const int index : indices_) text += fmt::format("I x{0} = opaque(x + d{0});\n", index);
  return text;
}

std::string Addresses::step() const {
  std::string text;
  for (const int index : indices_) {
    text += fmt::format(fmt::runtime(keeps_indices() ? "x{0} = opaque(x{0} + 8 * LANES);\n"
                                                     : "x{0} = opaque(x + d{0} + 8 * LANES);\n"),
                        index);
  }
  return text;
}

std::string Addresses::cells(int row) const {
  const Place& place = places_.at(row);
  return fmt::format("at(r{}, x{})", place.pointer,
                     place.index < 0 ? "" : std::to_string(place.index));
}

std::string Addresses::start(int row) const {
  return fmt::format("(double*)r{}", places_.at(row).pointer);
}

}  // namespace frkc::detail::backend
