// The C interface to the factorized schemes.
#include <frkc/frkc.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <frkc/scheme.hpp>
#include <limits>

struct frkc_scheme {
  frkc::Scheme value;
};

extern "C" {

frkc_scheme* frkc_scheme_create(int order, int segments, double gamma, double damping,
                                size_t message_size, char* message) {
  const auto say = [&](const char* text) {
    if (message != nullptr) std::snprintf(message, message_size, "%s", text);
  };
  try {
    say("");
    const auto given = gamma == 0 ? std::nullopt : std::optional(gamma);
    return new frkc_scheme{frkc::Scheme(order, segments, {given, damping})};
  } catch (const std::exception& error) {
    say(error.what());
    return nullptr;
  }
}

void frkc_scheme_destroy(frkc_scheme* scheme) { delete scheme; }

double frkc_scheme_beta(const frkc_scheme* scheme) {
  return scheme != nullptr ? scheme->value.beta() : std::numeric_limits<double>::quiet_NaN();
}

double frkc_scheme_gamma(const frkc_scheme* scheme) {
  return scheme != nullptr ? scheme->value.gamma() : std::numeric_limits<double>::quiet_NaN();
}

int frkc_scheme_stages(const frkc_scheme* scheme, size_t count, double* pairs) {
  if (scheme == nullptr || pairs == nullptr || count != scheme->value.stages().size()) {
    return FRKC_INVALID_ARGUMENT;
  }
  for (const std::complex<double> stage : scheme->value.stages()) {
    *pairs++ = stage.real();
    *pairs++ = stage.imag();
  }
  return FRKC_OK;
}

int frkc_scheme_pattern(const frkc_scheme* scheme, size_t count, double* pattern) {
  if (scheme == nullptr || pattern == nullptr || count != scheme->value.pattern().size()) {
    return FRKC_INVALID_ARGUMENT;
  }
  std::ranges::copy(scheme->value.pattern(), pattern);
  return FRKC_OK;
}

}  // extern "C"
