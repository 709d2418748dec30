// The same run of stages through frkc's engine, on one thread.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "model.hpp"
#include "model/model.hpp"

namespace bench {

template <class Model>
class Generated {
 public:
  explicit Generated(const std::string& path)
      : model_(frkc::detail::model::load_file(path)),
        engine_(model_.equations,
                {.threads = 1, .backend = frkc::detail::engine::Backend::compiled}) {
    engine_.set_initial_state(from, 0);
    // Without a tolerance, no weights would be merged.
    const double tolerance = 1e-5;
    engine_.executor().set_tolerances(tolerance, {&tolerance, 1});
    for (int stage = 1; stage <= Model::stages; ++stage) {
      const auto [nu, h] = weights_of_stage<Model>(stage);
      stages_.push_back({.length = h, .previous_weight = nu});
    }
  }

  /// NaN outside a mask, as the output is.
  [[nodiscard]] std::span<double> input(int field) { return engine_.field(from, field); }
  [[nodiscard]] std::span<double> output(int field) { return engine_.field(to, field); }

  void run() {
    const frkc::Assignment<double> result{to, frkc::Combination<double>(frkc::last_stage)};
    engine_.executor().begin_step(0, 1);
    engine_.executor().run(
        {.start = frkc::Combination<double>(from), .stages = stages_, .results = {&result, 1}});
  }

 private:
  static constexpr frkc::Slot from = 0;
  static constexpr frkc::Slot to = 1;

  frkc::detail::model::Model model_;
  frkc::detail::engine::Engine engine_;
  std::vector<frkc::Stage<double>> stages_;
};

}  // namespace bench
