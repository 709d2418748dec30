#include "lower/lower.hpp"

#include <utility>

#include "lower/listing.hpp"

namespace frkc::detail::lower {

Kernel lower(Formulas formulas, const std::optional<StageForm>& form,
             const std::vector<Table>& tables, const Processor& processor, Listing* listing) {
  std::string last_text;
  const auto after = [&](const char* pass, auto result) {
    if (listing) {
      const std::string text = text_of(result, listing->fields);
      const bool same = std::exchange(last_text, text) == text;
      listing->text += "after " + (pass + (":\n" + (same ? "  no change\n" : text))) + '\n';
    }
    return result;
  };
  formulas = after("discretising", formulas);
  if (form && form->complex) formulas = after("continue_to_complex", continue_to_complex(formulas));
  if (form) formulas = after("add_stage_update", add_stage_update(formulas, *form));
  formulas = after("hoist_constant_factors", hoist_constant_factors(formulas));
  if (form) formulas = after("merge_linear_terms", merge_linear_terms(formulas, form->merged));
  const Schedule schedule =
      after("split_into_phases", split_into_phases(formulas, form && form->prepared));
  Kernel kernel = after("select_instructions", select_instructions(schedule, tables));
  if (!form) return kernel;
  kernel = after("fuse_phases", fuse_phases(std::move(kernel)));
  kernel = after("join_rows", join_rows(std::move(kernel), processor));
  kernel = after("carry_along_x", carry_along_x(std::move(kernel), processor));
  kernel = after("interleave_slow_chains", interleave_slow_chains(std::move(kernel)));
  kernel = after("order_by_latency", order_by_latency(std::move(kernel)));
  if (listing) listing->text += summary_of(kernel, *schedule.graph, listing->fields);
  return kernel;
}

}  // namespace frkc::detail::lower
