// Splitting of y' = A y + g(y) into sweeps that follow one part at a time.
#pragma once

#include <vector>

#include "schemes/precise.hpp"

namespace frkc::detail::schemes {

/// The lengths of the reaction sweeps of order 2, 4 or 6, as fractions of the step. Between each
/// two of them comes a sweep of the linear part; these are real and of equal length.
std::vector<Precise> reaction_sweeps(int order);

}  // namespace frkc::detail::schemes
