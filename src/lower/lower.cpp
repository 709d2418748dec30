#include "lower/lower.hpp"

#include "lower/listing.hpp"

namespace frkc::detail::lower {

Kernel lower(Formulas formulas, std::optional<StageForm> form, const std::vector<Table>& tables,
             Listing* listing) {
  const auto after = [listing](const char* pass, auto result) {
    if (listing)
      listing->text += "after " + (pass + (":\n" + text_of(result, listing->fields))) + '\n';
    return result;
  };
  formulas = after("discretising", formulas);
  if (form && form->complex) formulas = after("continue_to_complex", continue_to_complex(formulas));
  if (form) formulas = after("add_stage_update", add_stage_update(formulas, *form));
  formulas = after("hoist_constant_factors", hoist_constant_factors(formulas));
  const Schedule schedule = after("split_into_phases", split_into_phases(formulas));
  return after("select_instructions", select_instructions(schedule, tables));
}

}  // namespace frkc::detail::lower
