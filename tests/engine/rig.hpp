#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "model/analysis/analysis.hpp"
#include "model/model.hpp"

namespace engine_test {

using frkc::Combination;
using frkc::detail::engine::Backend;
using frkc::detail::engine::EngineOptions;

/// A model's engine, with its initial state in slot 0.
struct Rig {
  Rig(const std::string& text, const EngineOptions& options)
      : model(frkc::detail::model::load_string(text + "\n[time]\nend = 1\n")),
        engine(model.equations, options) {
    engine.set_initial_state(0, 0);
  }

  /// The fields of a slot, one after the other.
  std::vector<double> values(frkc::Slot slot) {
    std::vector<double> all;
    for (int field = 0; field < std::ssize(model.equations.fields); ++field) {
      const std::span<const double> part = engine.field(slot, field);
      all.insert(all.end(), part.begin(), part.end());
    }
    return all;
  }

  frkc::detail::model::Model model;
  frkc::detail::engine::Engine engine;
};

inline std::string axis(const std::string& name, int cells, bool periodic) {
  return name + " = { from = 0, to = " + std::to_string(cells) +
         ", cells = " + std::to_string(cells) + (periodic ? ", periodic = true }\n" : " }\n");
}

/// Every kind of Work, from slot 0. Slots 0 to 3 and the returned norms depend on all of it.
/// Without `every_form` it needs only one kernel.
inline std::vector<double> exercise(frkc::Executor<double>& executor, int stage_count,
                                    bool every_form = true) {
  std::vector<frkc::Stage<double>> real;
  std::vector<frkc::Stage<double>> complex;
  for (int j = 0; j < stage_count; ++j) {
    real.push_back({0.1 * j, 0.01 + 0.001 * (j % 3), -0.3 * std::sin(j), 0.05, 0.002});
    complex.push_back({{0.1 * j, 0.05}, {0.01, 0.004 * std::cos(j)}});
  }
  const double atol = 1e-3;
  executor.set_tolerances(1e-2, {&atol, 1});
  const Combination<double> last(frkc::last_stage);
  std::vector<double> norms;
  const auto run = [&](frkc::Work<double> work, std::vector<frkc::Assignment<double>> results) {
    work.results = results;
    norms.push_back(executor.run(work).error);
  };
  executor.evaluate(frkc::Part::whole, 0.3, Combination<double>(0), 1);
  run({.start = Combination<double>(0).add(0.01, 1),
       .stages = real,
       .error = frkc::Norm<double>{Combination<double>(frkc::no_slot, 0).add(1, 3), {0, 3}}},
      {{2, last}, {3, Combination<double>(0, 0).add(0.5, 2).add(0.25, frkc::last_stage)}});
  if (!every_form) return norms;
  run({.start = Combination<double>(3), .stages = real, .anchor = 0, .slope = 1}, {{0, last}});
  run({.start = Combination<double>(2), .stages = complex, .complex = true}, {{2, last, true}});
  run({.start = Combination<double>(2, 0).add(0.5, 3), .stages = complex, .complex = true},
      {{2, last}});
  run({}, {{3, Combination<double>(3, 0).add(0.5, 2)}});
  norms.push_back(executor.norm({Combination<double>(3)}));
  return norms;
}

}  // namespace engine_test
