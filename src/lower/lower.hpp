// From formulas to a kernel for no particular machine. lower.cpp lists the passes.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lower/instructions.hpp"
#include "lower/passes.hpp"

namespace frkc::detail::lower {

/// Collects the kernel as text after each pass.
struct Listing {
  std::vector<std::string> fields;
  std::string text;
};

/// With a form, the formulas are the fields' rates, and the kernel does one stage. Without, it only
/// computes them.
[[nodiscard]] Kernel lower(Formulas formulas, std::optional<StageForm> form,
                           const std::vector<Table>& tables, Listing* listing = nullptr);

}  // namespace frkc::detail::lower
