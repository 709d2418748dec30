// The factorized methods frkcN, and the split methods frkcNs.
#pragma once

#include "integrate/method.hpp"

namespace frkc::detail::integrate {

/// Null if the options name a method of another family. Throws std::invalid_argument if the order
/// or a parameter is out of range, or if the right-hand side does not suit the method.
template <class Real>
std::unique_ptr<Method<Real>> make_factorized(const Options& options,
                                              const Capabilities& capabilities);

}  // namespace frkc::detail::integrate
