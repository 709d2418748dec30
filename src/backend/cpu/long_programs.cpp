#include "backend/cpu/long_programs.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "backend/cpu/statements.hpp"
#include "backend/programs.hpp"

namespace frkc::detail::backend {
namespace {

constexpr int part_length = 128;

/// Writes the parts in turn. Values that later parts need wait in an array, `kept`.
class PartWriter {
 public:
  explicit PartWriter(const Program& program) : program_(program), last_use_(last_uses(program)) {}

  /// A loop stays in one part with its variables.
  [[nodiscard]] int end_of_part(int begin) const {
    int end = begin;
    while (end < std::ssize(program_) &&
           (end - begin < part_length || program_[end - 1].code == Code::variable)) {
      end = 1 + (program_[end].code == Code::repeat ? program_[end].index : end);
    }
    return end;
  }

  std::string part(int begin, int end, const kernel::Routine& routine) {
    const Addresses addresses({program_.begin() + begin, program_.begin() + end}, routine);
    std::string text = addresses.of_call() + addresses.indices();
    std::set<int> fetched;
    for (int position = begin; position < end; ++position) {
      for (const int operand : program_[position].operands) {
        if (operand >= 0 && operand < begin && fetched.insert(operand).second) {
          // Before a loop, or it would be out of scope after it.
          text += fetch(operand);
        }
      }
    }
    for (int position = begin; position < end; ++position) {
      text += statement(program_, position, addresses) + '\n';
    }
    for (const int position : fetched) {
      if (last_use_[position] < end && places_.contains(position))
        free_.push_back(places_[position]);
    }
    for (int position = begin; position < end; ++position) {
      if (last_use_[position] >= end && program_[position].code != Code::uniform)
        text += keep(position);
    }
    return text;
  }

  [[nodiscard]] int places() const { return place_count_; }

 private:
  std::string fetch(int position) {
    const Instruction& instruction = program_[position];
    if (instruction.code == Code::uniform) {
      return fmt::format("V v{} = all(row.uniforms[{}]);\n", position, instruction.index);
    }
    return fmt::format("V v{} = kept[{}];", position, places_.at(position)) +
           (is_condition(instruction) ? fmt::format(" M m{0} = v{0} != 0;\n", position) : "\n");
  }

  std::string keep(int position) {
    if (free_.empty()) free_.push_back(place_count_++);
    const int place = places_[position] = free_.back();
    free_.pop_back();
    return fmt::format("kept[{}] = v{};\n", place, position);
  }

  const Program& program_;
  std::vector<int> last_use_;
  std::map<int, int> places_;
  std::vector<int> free_;
  int place_count_ = 0;
};

}  // namespace

std::string function_in_parts(const Program& program, const kernel::Routine& routine,
                              const std::string& name) {
  PartWriter writer(program);
  std::string text = "#define exp exp_by_call\n";
  std::string calls;
  for (int begin = 0; begin < std::ssize(program);) {
    const int end = writer.end_of_part(begin);
    text += fmt::format(
        "static __attribute__((noinline)) void {}_{}(const Arguments& row, I x, V* kept) "
        "{{\n{}}}\n",
        name, begin, writer.part(begin, end, routine));
    calls += fmt::format("{}_{}(row, x, kept);\n", name, begin);
    begin = end;
  }
  return text + fmt::format(
                    "#undef exp\nstatic void {}(const Arguments& row, I x) {{\nV kept[{}];\n{}}}\n",
                    name, writer.places() + 1, calls);
}

}  // namespace frkc::detail::backend
