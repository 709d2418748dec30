// frkc through a plain C++ callback, with the same right-hand side and spectral radius as SUNDIALS.
#include <frkc/frkc.hpp>

#include "task.hpp"

namespace {

void solve(bench::Task& task) {
  const auto f = [&](double /*t*/, const double* y, double* dy) { task.evaluate(y, dy); };
  frkc::Callbacks<> callbacks;
  callbacks.spectral_radius = [&](double /*t*/, std::span<const double> y) {
    return task.rate->spectral_radius(y.data());
  };
  const frkc::Options options{
      .method = task.method, .rtol = task.tolerance, .atol = task.tolerance};
  const frkc::Result result = frkc::solve(f, task.state, 0, task.end, options, callbacks);
  if (!result) throw std::runtime_error(result.message);
}

}  // namespace

int main(int argc, char** argv) { return bench::perform(argc, argv, solve); }
