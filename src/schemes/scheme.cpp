// The public interface of frkc/scheme.hpp.
#include "frkc/scheme.hpp"

#include <array>
#include <sstream>
#include <stdexcept>

#include "schemes/factors.hpp"
#include "schemes/stability.hpp"
#include "schemes/stage_order.hpp"

namespace frkc {

namespace schemes = detail::schemes;

namespace {

template <class... Parts>
[[noreturn]] void refuse_scheme(const Parts&... parts) {
  std::ostringstream message;
  (message << ... << parts);
  throw std::invalid_argument(message.str());
}

void check_ranges(int order, int segments, const SchemeOptions& options) {
  if (order < 1 || order > Scheme::max_order) {
    refuse_scheme("order must be from 1 to ", Scheme::max_order, ", not ", order);
  }
  if (segments < 1 || segments > Scheme::max_stages / order) {
    refuse_scheme("segments must be from 1 to ", Scheme::max_stages / order, " at order ", order,
                  ", not ", segments);
  }
  if (options.gamma && !(*options.gamma > 0 && *options.gamma <= 2)) {
    refuse_scheme("gamma must be above 0 and at most 2, not ", *options.gamma);
  }
  if (!(options.damping >= 0 && options.damping <= 0.5)) {
    refuse_scheme("damping must be from 0 to 0.5, not ", options.damping);
  }
}

}  // namespace

struct Scheme::Data {
  schemes::Parameters parameters;
  double beta = 0;
  bool stable = false;
  std::vector<double> pattern;
  std::vector<std::string> pattern_text;
  std::vector<std::complex<double>> roots;
  std::array<std::vector<std::complex<double>>, stage_parts> stages;
};

Scheme::Scheme(int order, int segments, const SchemeOptions& options) {
  check_ranges(order, segments, options);
  const double gamma = options.gamma ? *options.gamma : schemes::largest_gamma(order, segments);
  const schemes::Parameters parameters{order, segments, gamma, options.damping};
  const std::optional<schemes::Factors> factors = factorize(parameters);
  if (!factors) {
    refuse_scheme("no scheme of order ", order, " with ", segments, " segments has gamma ", gamma,
                  " and damping ", options.damping, ": use less damping, or the default gamma");
  }
  const schemes::Pattern pattern = pattern_of(parameters);
  Data data{.parameters = parameters,
            .beta = factors->beta,
            .pattern = pattern.values,
            .pattern_text = options.gamma ? pattern.fractions : pattern.decimals};

  std::vector<std::complex<double>> lengths;
  lengths.reserve(factors->lengths.size());
  for (const schemes::Precise& length : factors->lengths) lengths.push_back(length[0]);
  for (const std::size_t l : schemes::stable_order(lengths, data.beta)) {
    data.roots.push_back(factors->roots[l]);
    for (int part = 0; part < stage_parts; ++part) {
      data.stages[part].push_back(factors->lengths[l][part]);
    }
  }
  data.stable = schemes::is_stable(data.stages[0], data.beta);
  if (!data.stable && !options.gamma) {
    refuse_scheme("a damping of ", options.damping, " makes the scheme of order ", order, " with ",
                  segments, " segments unstable: use less damping");
  }
  data_ = std::make_shared<const Data>(std::move(data));
}

int Scheme::order() const { return data_->parameters.order; }
int Scheme::segments() const { return data_->parameters.segments; }
double Scheme::gamma() const { return data_->parameters.gamma; }
double Scheme::damping() const { return data_->parameters.damping; }
double Scheme::beta() const { return data_->beta; }
bool Scheme::stable() const { return data_->stable; }
std::span<const double> Scheme::pattern() const { return data_->pattern; }
std::span<const std::string> Scheme::pattern_text() const { return data_->pattern_text; }
std::span<const std::complex<double>> Scheme::roots() const { return data_->roots; }
std::span<const std::complex<double>> Scheme::stages() const { return stage_part(0); }

std::span<const std::complex<double>> Scheme::stage_part(int part) const {
  return data_->stages[part];
}

std::complex<double> Scheme::stability(std::complex<double> z) const {
  return schemes::stability_function(stages(), z);
}

double Scheme::amplification(double x) const { return schemes::amplification(stages(), {&x, 1}); }

double Scheme::amplification() const {
  return schemes::amplification_on_interval(stages(), beta());
}

}  // namespace frkc
