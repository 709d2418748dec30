// Programs as C++ source.
#pragma once

#include <string>
#include <vector>

#include "backend/backend.hpp"

namespace frkc::detail::backend {

/// How many upcoming rows a routine fetches, given its program for cells that meet no wall.
[[nodiscard]] int fetches_of(const Program& program);

/// C++ that defines `frkc_row_N`, and `frkc_band_N` if it has one, for each phase N, on vectors of
/// `lanes` doubles. It includes and links nothing. It is made from the programs alone, which hold
/// no text.
[[nodiscard]] std::string generate_source(const lower::Kernel& kernel, int lanes);

}  // namespace frkc::detail::backend
