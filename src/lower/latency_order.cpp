// The pass that orders a loop's instructions by how long they take.
#include <algorithm>
#include <tuple>

#include "lower/numbering.hpp"
#include "lower/shape.hpp"

namespace frkc::detail::lower {
namespace {

/// Times are in fifths of a cycle.
constexpr int issue_time = 2;

/// A load or a uniform, which stands just before its first use.
bool is_leaf(const Instruction& instruction) { return instruction.operands[0] < 0; }

int latency_of(const Instruction& instruction) {
  const int cycles = is_leaf(instruction)                                       ? 0
                     : instruction.code == Code::store                          ? 1
                     : instruction.is(Function::sqrt)                           ? 20
                     : instruction.is(Function::divide)                         ? 13
                     : instruction.fuses() || instruction.code == Code::carried ? 4
                                                                                : 3;
  return 5 * cycles;
}

/// The uniforms and the values in flight share about 14 registers. Where there are 32, the rows
/// that slide along x take the others.
int most_live_in(const Program& program) {
  const auto uniforms = std::ranges::count(program, Code::uniform, &Instruction::code);
  return std::clamp(14 - static_cast<int>(uniforms), 4, 10);
}

/// List scheduling, for a processor that starts its instructions in order.
class Orderer {
 public:
  explicit Orderer(const Program& program)
      : program_(program), values_(program.size()), most_live_(most_live_in(program)) {
    for (int position = static_cast<int>(program.size()) - 1; position >= 0; --position) {
      values_[position].to_end += latency_of(program[position]);
      for_each_operand(position, [&](int operand) {
        ++values_[operand].users;
        values_[operand].to_end = std::max(values_[operand].to_end, values_[position].to_end);
      });
    }
  }

  Program ordered() {
    std::vector<int> left;
    for (int position = 0; position < std::ssize(program_); ++position) {
      if (!is_leaf(program_[position])) left.push_back(position);
    }
    while (!left.empty()) {
      const auto next = std::ranges::min_element(left, {}, [&](int at) { return rank(at); });
      issue(*next);
      left.erase(next);
    }
    return result_;
  }

 private:
  struct Value {
    int to_end = 0;  ///< the time of the longest chain that starts with it
    int users = 0;   ///< that are still to come
    int place = -1;  ///< in the result
    int ready = 0;
  };

  template <class Visit>
  void for_each_operand(int position, Visit visit) const {
    const std::array<int, 3>& operands = program_[position].operands;
    for (auto at = operands.begin(); at != operands.end(); ++at) {
      if (*at >= 0 && std::find(operands.begin(), at, *at) == at) visit(*at);
    }
  }

  /// In the registers that are in use.
  [[nodiscard]] int growth(int position) const {
    int more = program_[position].code == Code::store ? 0 : 1;
    for_each_operand(position, [&](int operand) {
      if (program_[operand].code == Code::uniform) return;
      more += int{values_[operand].place < 0} - int{values_[operand].users == 1};
    });
    return more;
  }

  [[nodiscard]] int start_of(int position) const {
    int start = now_;
    for_each_operand(position,
                     [&](int operand) { start = std::max(start, values_[operand].ready); });
    return start;
  }

  /// The least goes next. With no register to spare, the program's own order holds.
  [[nodiscard]] std::tuple<int, int, int> rank(int position) const {
    bool waits = false;
    for_each_operand(position, [&](int operand) {
      waits |= values_[operand].place < 0 && !is_leaf(program_[operand]);
    });
    const int more = growth(position);
    if (waits || (more > 0 && live_ + more > most_live_)) return {1, position, 0};
    return {0, start_of(position), -values_[position].to_end};
  }

  void issue(int position) {
    live_ += growth(position);
    now_ = start_of(position);
    for_each_operand(position, [&](int operand) {
      if (values_[operand].place < 0) append(operand);
      --values_[operand].users;
    });
    append(position);
    values_[position].ready = now_ + latency_of(program_[position]);
    now_ += issue_time;
  }

  void append(int position) {
    values_[position].place = static_cast<int>(result_.size());
    result_.push_back(renumbered(program_[position], [&](int at) { return values_[at].place; }));
  }

  const Program& program_;
  std::vector<Value> values_;
  int most_live_;
  Program result_;
  int live_ = 0;
  int now_ = 0;
};

/// An exponential or a call takes all the registers, so nothing can wait across it.
bool can_be_ordered(const Program& program) {
  return can_be_shaped(program) && !has_calls(program) &&
         std::ranges::none_of(program,
                              [](const Instruction& step) { return step.is(Function::exp); });
}

}  // namespace

Kernel order_by_latency(Kernel kernel) {
  const auto order = [](Loop& loop) {
    if (can_be_ordered(loop.body)) loop.body = Orderer(loop.body).ordered();
  };
  for (PhaseCode& phase : kernel.code) {
    if (phase.single) order(*phase.single);
    for (auto& [walls, loop] : phase.bands) order(loop);
  }
  return kernel;
}

}  // namespace frkc::detail::lower
