// From formulas to a kernel that any back end can run. lower.cpp lists the passes.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lower/passes.hpp"
#include "lower/shape.hpp"

namespace frkc::detail::lower {

/// Collects the kernel as text after each pass.
struct Listing {
  std::vector<std::string> fields;
  std::string text;
};

/// With a form, the formulas are the fields' rates, and the kernel does one stage. Without, it only
/// computes them.
[[nodiscard]] Kernel lower(Formulas formulas, const std::optional<StageForm>& form,
                           const std::vector<Table>& tables, const Processor& processor = {},
                           Listing* listing = nullptr);

}  // namespace frkc::detail::lower
