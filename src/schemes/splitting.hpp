// The coefficients that split a step of y' = A y + g(y) into flows, each of one part alone.
#pragma once

#include <vector>

#include "schemes/precise.hpp"

namespace frkc::detail::schemes {

/// The lengths of the reaction flows of order 2, 4 or 6, as fractions of the step. Between each
/// two of them comes a flow of the linear part; these are real and of equal length.
std::vector<Precise> reaction_flow_lengths(int order);

}  // namespace frkc::detail::schemes
