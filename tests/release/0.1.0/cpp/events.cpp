// A small probe follows a tank that is heated from t = 1 on: outputs, an event and the controls.
#include <array>
#include <cmath>
#include <frkc/frkc.hpp>
#include <iostream>

int main() try {
  using State = std::span<const double>;
  const auto f = [](double t, State y, std::span<double> dy) {
    if (y[0] < 0) return frkc::Reply::retry;
    dy[0] = (t > 1 ? 400 : 300) - y[0];
    dy[1] = 1e5 * (y[0] - y[1]);
    return frkc::Reply::ok;
  };
  std::array y{300.0, 280.0};

  const frkc::Options options{.rtol = 1e-9, .atol = {1e-9, 1e-6}, .max_step = 0.5, .stops = {1}};
  const frkc::Callbacks<> callbacks{
      .spectral_radius = [](double /*t*/, State /*y*/) { return 1e5; },
      .output_times = {0.5, 1.5, 2.5},
      .on_output = [](double t, State now) { std::cout << t << ' ' << now[1] << '\n'; },
      .on_step = [](const auto& step, State /*y*/) { std::cout << step.stages << " stages\n"; },
      .events = {{.function = [](double /*t*/, State now) { return now[0] - 375; },
                  .direction = frkc::Crossing::rising,
                  .terminal = true}}};
  const frkc::Result result = frkc::solve(f, y, 0.0, 10.0, options, callbacks);
  if (result.status == frkc::Status::event) std::cout << "375 K at t = " << result.time << '\n';

  return std::abs(result.time - (1 + std::log(4.0))) < 1e-6 ? 0 : 1;
} catch (const std::exception& misuse) {
  std::cerr << misuse.what() << '\n';
  return 1;
}
