// Two ways to own the time loop: a stepper, and super steps in an operator-split code.
#include <cmath>
#include <frkc/frkc.hpp>
#include <iostream>
#include <numeric>
#include <vector>

namespace {

constexpr int cells = 100;

// Diffusion with no flux through the ends, so the mean of u never changes.
void diffuse(double /*t*/, std::span<const double> u, std::span<double> du) {
  for (int i = 0; i < cells; ++i) {
    du[i] = cells * cells * (u[std::max(i - 1, 0)] - 2 * u[i] + u[std::min(i + 1, cells - 1)]);
  }
}

double mean(std::span<const double> u) { return std::accumulate(u.begin(), u.end(), 0.0) / cells; }

double mean_after_doses(const std::vector<double>& initial) {
  frkc::Stepper stepper(diffuse, initial, 0.0, 4.0);
  for (const double time : {1.0, 2.0, 3.0}) {
    if (stepper.advance_to(time) != frkc::Status::ok) break;
    stepper.edit_state()[0] += 50;
  }
  while (!stepper.finished() && stepper.step() == frkc::Status::ok) {
    const frkc::StepInfo<double>& step = stepper.last_step();
    const double middle = (step.from + step.to) / 2;
    std::cout << middle << ' ' << stepper.interpolate(middle)[0] << '\n';
  }
  return mean(stepper.state());
}

double mean_after_splitting(const std::vector<double>& initial) {
  const double dt = 0.01;
  frkc::Stepper stepper(diffuse, initial, 0.0, 1.0,
                        {.method = "rkl2", .spectral_radius = 4.0 * cells * cells});
  const auto react = [&](double length) {
    for (double& u : stepper.edit_state()) u *= std::exp(-length);
  };
  while (!stepper.finished()) {
    react(dt / 2);
    if (stepper.super_step(dt) != frkc::Status::ok) break;
    react(dt / 2);
  }
  return mean(stepper.state());
}

}  // namespace

int main() try {
  std::vector<double> initial(cells);
  for (int i = 0; i < cells; ++i) initial[i] = 2 * (i + 0.5) / cells;
  const double dosed = mean_after_doses(initial);
  const double split = mean_after_splitting(initial);
  return std::abs(dosed - 2.5) < 1e-9 && std::abs(split - std::exp(-1.0)) < 1e-9 ? 0 : 1;
} catch (const std::exception& misuse) {
  std::cerr << misuse.what() << '\n';
  return 1;
}
