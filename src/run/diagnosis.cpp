#include "run/diagnosis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/printer.hpp"
#include "model/tree.hpp"

namespace frkc::detail::run {
namespace {

using engine::Finding;

std::string field_and_cell(const model::Model& model, const Finding& finding) {
  return fmt::format("field '{}' in {}", model.equations.fields[finding.field].name,
                     engine::describe_cell(model.equations.grid, finding.cell));
}

std::string quoted_term(const model::Model& model, const model::Expression& term) {
  const std::string text =
      model::Printer(model.equations, model::Printer::Style::brief).print(term);
  return term->position.line > 0 ? fmt::format("'{}' (line {})", text, term->position.line)
                                 : fmt::format("'{}'", text);
}

std::string swamping(const model::Model& model, int index, double size) {
  const model::Field& field = model.equations.fields[index];
  return fmt::format(
      "atol = {:g} swamps field '{}', whose size is {:.3g}, and leaves its error all but "
      "unchecked; set atol = {:.0e} under [fields.{}]",
      model::stated_atol(model, index).value_or(0), field.name, size,
      std::clamp(model.solver.rtol, 1e-10, 1e-3) * std::min(size, 1.0), field.name);
}

std::string missed_feature(std::string_view noun, const std::string& name) {
  return fmt::format(
      "the fixed steps are too long for a pulse, a jump or a narrow feature in the equation of "
      "{} '{}', and may have missed it; take more steps, or let a tolerance choose them",
      noun, name);
}

/// Below this the atol has a floor, and the change in a stage may underflow.
bool nearly_underflows(double size) { return size > 0 && size < 1e-280; }

std::string underflow(std::string_view noun, const std::string& name, double size) {
  return fmt::format(
      "{} '{}' never exceeds {:.3g}, which is too near the smallest double for its error to be "
      "checked; if it matters, give it smaller units",
      noun, name, size);
}

std::string why_not_finite(const model::Model& model, const Finding& finding) {
  const model::Expression& term = finding.term;
  const std::string text = quoted_term(model, term);
  if (term->kind != model::Kind::function) {
    return text +
           " is not finite. Look for such a value in the data, or for a wall whose condition has "
           "no solution, or whose value a formula cannot take.";
  }
  const bool root = is(term, Function::sqrt) || is(term, Function::power);
  const bool logarithm = is(term, Function::log) || is(term, Function::log10);
  if ((root && finding.argument < 0) || (logarithm && finding.argument <= 0)) {
    return fmt::format(
        "{} has no value, as its argument falls to {:.3g}. If that cannot truly be negative, "
        "write max(..., {}) around it.",
        text, finding.argument, root ? "0" : "1e-30");
  }
  if (is(term, Function::divide) || (root && finding.argument == 0)) {
    return text + " divides by zero. Add a small number to the divisor, or guard it with if().";
  }
  return fmt::format("{} is not finite, with an argument of {:.6g}.", text, finding.argument);
}

std::string why_it_stalls(const model::Model& model, Status status, const Finding& finding,
                          double time) {
  std::string state =
      fmt::format("it changes fastest, with a value of {:.6g} and a rate of {:.3g}.", finding.value,
                  finding.rate);
  if (status != Status::step_too_small && status != Status::not_finite) return state;
  const double length = model.time.end - model.time.start;
  if (std::abs(time) > 1000 * length &&
      std::abs(finding.rate) * length < 1e9 * (1 + std::abs(finding.value))) {
    return state + " The time is too large to resolve that: count it from a nearer origin.";
  }
  return state + " Its rate probably has a pole there, as where a divisor passes zero.";
}

}  // namespace

std::string explain_failure(const model::Model& model, Solver& solver, Status status,
                            const std::vector<double>& sizes) {
  const double time = solver.integrator().time();
  const std::string message = solver.integrator().result().message;
  const std::size_t first_sentence = message.find(". ") + 1;
  // The integrator's own remedy is a guess only where it could not see the model.
  const bool guessed = !model.solver.steps &&
                       (status == Status::step_too_small || status == Status::not_finite) &&
                       message.find("max_step") == std::string::npos;
  engine::FailureLocator locator = solver.engine().locator();
  const StepInfo<double>& last = solver.integrator().last_step();
  const double reach = last.to > last.from ? 1000 * (last.to - last.from) : model.time.end - time;
  const auto blaming = [&](const std::string& scalar) {
    return fmt::format("{} The trouble is with {}", message.substr(0, first_sentence), scalar);
  };
  if (const std::string fault = locator.scalar_fault(time); !fault.empty()) return blaming(fault);
  const std::optional<Finding> invalid =
      status == Status::not_finite || (guessed && locator.invalid_attempts() > 0)
          ? locator.not_finite(time, reach)
          : std::nullopt;
  const std::optional<int> swamped = solver.swamped_field(sizes);
  const Finding finding = invalid ? *invalid : locator.fastest(time, swamped);
  if (const std::string scalar = guessed ? locator.faster_scalar(time, finding) : "";
      !scalar.empty()) {
    return blaming(scalar);
  }
  const double size = std::abs(finding.value);
  const bool blows_up =
      size > 1e100 ||
      (size > 30 * sizes[finding.field] && !(finding.rate * finding.value < 0) && !invalid) ||
      (size > 1e3 * sizes[finding.field] && size > 1e3);

  std::string cause;
  if (swamped) {
    // A NaN has a cause of its own, which a smaller atol may or may not remove.
    const bool named = invalid && !blows_up;
    cause = fmt::format("{} {} that {}.",
                        named ? why_not_finite(model, finding)
                              : fmt::format("it has gone astray, to {:.3g}.", finding.value),
                        named ? "Note also" : "The likeliest cause is",
                        swamping(model, *swamped, sizes[*swamped]));
  } else if (blows_up) {
    cause = fmt::format("it has reached {:.3g}.", finding.value);
    if (guessed) {
      cause +=
          " The solution blows up, or the problem is ill-posed: check the signs of the "
          "reactions and of the diffusion.";
    }
  } else {
    cause = invalid ? why_not_finite(model, finding)
                    : why_it_stalls(model, guessed ? status : Status::ok, finding, time);
  }
  return fmt::format("{} The trouble is with {}: {}{}", message.substr(0, first_sentence),
                     field_and_cell(model, finding), cause,
                     guessed ? "" : message.substr(first_sentence));
}

std::vector<std::string> doubts_about_result(const model::Model& model, Solver& solver) {
  std::vector<std::string> doubts;
  const std::vector<double> sizes = solver.sizes();
  for (int field = 0; field < std::ssize(sizes); ++field) {
    if (solver.is_swamped(field, sizes[field]) &&
        !(sizes[field] < solver.engine().locator().round_off(field, solver.time(),
                                                             solver.time() - model.time.start)))
      doubts.push_back(swamping(model, field, sizes[field]));
    else if (nearly_underflows(sizes[field]))
      doubts.push_back(underflow("field", model.equations.fields[field].name, sizes[field]));
    if (solver.engine().missed_of(field) > 0.25 * sizes[field]) {
      doubts.push_back(missed_feature("field", model.equations.fields[field].name));
    }
  }
  int unknown = static_cast<int>(sizes.size());
  for (const model::Scalar& scalar : model.equations.scalars) {
    if (scalar.type != model::Scalar::Type::evolving) continue;
    const double size = solver.engine().size_of(unknown);
    const double atol = scalar.atol.value_or(model.solver.atol.value_or(0));
    const double noise = solver.engine().locator().round_off(unknown, solver.time(),
                                                             solver.time() - model.time.start);
    if (!model.solver.steps && size > noise && size < 100 * atol) {
      doubts.push_back(fmt::format(
          "atol = {:g} swamps scalar '{}', whose size is {:.3g}, and leaves its error all but "
          "unchecked; give it an atol of {:.0e}",
          atol, scalar.name, size, std::max(model.solver.rtol, 1e-10) * std::min(size, 1.0)));
    } else if (nearly_underflows(size)) {
      doubts.push_back(underflow("scalar", scalar.name, size));
    }
    if (solver.engine().missed_of(unknown++) > 0.25 * size) {
      doubts.push_back(missed_feature("scalar", scalar.name));
    }
  }
  return doubts;
}

void CrawlWatch::begin_round() {
  steps_ = slides_ = 0;
  suspect_.reset();
  invalid_before_ = solver_.engine().locator().invalid_attempts();
}

std::optional<CrawlWatch::Verdict> CrawlWatch::at_edge_of_domain() {
  engine::FailureLocator locator = solver_.engine().locator();
  if (8 * (locator.invalid_attempts() - invalid_before_) < steps_) return std::nullopt;
  const StepInfo<double>& step = solver_.integrator().last_step();
  if (const std::string fault = locator.scalar_fault(round_start_); !fault.empty()) {
    return Verdict{
        Status::not_finite,
        fmt::format("at t = {:.12g} only ever so short steps succeed. The trouble is with {}",
                    step.to, fault)};
  }
  const std::optional<Finding> finding = locator.not_finite(step.to, step.to - round_start_);
  if (!finding) return std::nullopt;
  return Verdict{
      Status::not_finite,
      fmt::format("at t = {:.12g} only ever so short steps avoid a NaN or an infinity. The "
                  "trouble is with {}: {}",
                  step.to, field_and_cell(model_, *finding), why_not_finite(model_, *finding))};
}

CrawlWatch::Verdict CrawlWatch::of_chatter(bool hopeless) {
  const Finding& finding = suspect_.value();
  const bool pole = is(finding.term, Function::divide);
  warned_ = true;
  return {
      hopeless ? Status::too_many_steps : Status::ok,
      fmt::format("at t = {:.12g} the rate of {} chatters: the {} {} flips back and forth as the "
                  "field stays at {:.6g}, and the run needs {:.0e} more steps. {}",
                  solver_.integrator().time(), field_and_cell(model_, finding),
                  pole ? "quotient" : "switch", quoted_term(model_, finding.term), finding.value,
                  steps_left(),
                  pole ? "Its divisor has reached zero, where the solution ends."
                       : "Smooth the switch, as with tanh((a - b)/width) for a > b.")};
}

double CrawlWatch::steps_left() const {
  const double time = solver_.integrator().time();
  return (model_.time.end - time) / (time - round_start_) * static_cast<double>(steps_);
}

/// A round is a pause; then, if the run crawls, a search for a cell on a switch, which is followed.
std::optional<CrawlWatch::Verdict> CrawlWatch::note_step() {
  constexpr int followed_steps = 64;
  constexpr double slow = 2e4;
  constexpr double hopeless = 1e6;
  // Chatter may end by itself, so it gets as many steps as take a second or two.
  const double patience = 7e7 / (1000 + static_cast<double>(solver_.engine().executor().size()));
  const StepInfo<double>& step = solver_.integrator().last_step();
  if (steps_++ == 0) round_start_ = step.from;
  if (model_.solver.steps || steps_ < pause_) return std::nullopt;
  if (steps_left() < (warned_ ? hopeless : slow)) {
    chattered_ = 0;
    begin_round();
    return std::nullopt;
  }
  if (steps_ == pause_ && steps_left() > hopeless) {
    if (std::optional<Verdict> verdict = at_edge_of_domain()) return verdict;
  }
  engine::FailureLocator locator = solver_.engine().locator();
  const engine::LastStep last{previous_slot, step.to - step.from};
  if (suspect_) {
    slides_ += locator.slides(*suspect_, step.to, last);
  } else if (steps_ < pause_ + 4) {
    suspect_ = locator.sliding(step.to, last);
    return std::nullopt;
  }
  if (suspect_ && steps_ < pause_ + followed_steps) return std::nullopt;
  std::optional<Verdict> verdict;
  const bool chatters = slides_ >= followed_steps / 4;
  chattered_ = chatters ? chattered_ + steps_ : 0;
  const bool give_up = static_cast<double>(chattered_) > patience && steps_left() > hopeless;
  if (give_up || (chatters && !warned_)) verdict = of_chatter(give_up);
  const double longest_pause = chatters ? std::max(patience / 8, 64.0) : 4096;
  pause_ = static_cast<std::int64_t>(std::min(2.0 * static_cast<double>(pause_), longest_pause));
  begin_round();
  return verdict;
}

}  // namespace frkc::detail::run
