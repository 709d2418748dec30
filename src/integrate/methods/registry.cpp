// From a name to a method.
#include <stdexcept>
#include <string>

#include "integrate/method.hpp"
#include "integrate/methods/factorized.hpp"
#include "integrate/methods/nested4.hpp"
#include "integrate/methods/second_order.hpp"

namespace frkc::detail::integrate {
namespace {

/// At equal error the two cost the same at a tolerance of 1e-3: see bench/library/choose_method.py.
std::string automatic_choice(const Options& options) {
  return options.rtol > 1e-3 ? "rkc2" : "nested4";
}

}  // namespace

template <class Real>
std::unique_ptr<Method<Real>> make_method(const Options& options,
                                          const Capabilities& capabilities) {
  const std::string name = options.method == "auto" ? automatic_choice(options) : options.method;
  if (name == "nested4") return std::make_unique<Nested4<Real>>();
  if (name == "rkc2") return std::make_unique<SecondOrder<Real>>(Family::chebyshev);
  if (name == "rkl2") return std::make_unique<SecondOrder<Real>>(Family::legendre);
  if (auto method = make_factorized<Real>(options, capabilities)) return method;
  throw std::invalid_argument("method \"" + name +
                              "\" is unknown: use auto, nested4, rkc2, rkl2, frkc1, frkc2, frkc3 "
                              "and so on, frkc2s, frkc4s or frkc6s");
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type
#define FRKC_INSTANTIATE(Real) \
  template std::unique_ptr<Method<Real>> make_method<Real>(const Options&, const Capabilities&);
// NOLINTEND(bugprone-macro-parentheses)
FRKC_FOR_EACH_REAL(FRKC_INSTANTIATE)
#undef FRKC_INSTANTIATE

}  // namespace frkc::detail::integrate
