// A picture of a factorized scheme, as SVG.
#pragma once

#include <frkc/scheme.hpp>
#include <string>

namespace frkc::detail::cli {

/// An SVG picture of |R| on the real axis, the stability region, and the amplification Q(x).
std::string scheme_picture(const Scheme& scheme);

}  // namespace frkc::detail::cli
