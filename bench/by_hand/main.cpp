// Times a hand-written run of stages beside frkc's, in turns, and checks both against plain loops.
// Prints the least cost of each (generated first), in ns for each unknown and stage, and the
// quartiles of the paired ratios. Usage: bench_by_hand MODEL_FILE SECONDS
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <random>
#include <stdexcept>

#include "generated.hpp"
#include "models/brusselator.hpp"
#include "models/cahn_hilliard.hpp"
#include "models/combustion.hpp"
#include "models/conduction.hpp"
#include "models/fisher.hpp"
#include "models/tissue_fibres.hpp"
#include "support/machine.hpp"
#include "wavefront.hpp"

namespace bench {
namespace {

/// Roughens the engine's state, so that every term shows in the check, and returns a copy.
template <class Model>
State roughen(Generated<Model>& generated) {
  std::minstd_rand random;
  std::uniform_real_distribution<double> noise(0, 0.05);
  State state;
  for (int f = 0; f < Model::fields; ++f) {
    for (double& value : generated.input(f)) {
      value += noise(random);
      state.push_back(std::isnan(value) ? 0 : value);
    }
  }
  if (state.size() != Model::fields * Model::field_size) {
    throw std::runtime_error("the model's grid is not the one that was written by hand");
  }
  return state;
}

template <class Model>
void check(const State& expected, Generated<Model>& generated, const double* by_hand) {
  for (int f = 0; f < Model::fields; ++f) {
    const std::span<const double> input = generated.input(f);
    const std::span<const double> output = generated.output(f);
    for (int cell = 0; cell < Model::field_size; ++cell) {
      if (std::isnan(input[cell])) continue;
      const int i = f * Model::field_size + cell;
      const auto require = [&](double value, const std::string& side) {
        if (std::abs(value - expected[i]) < 1e-12) return;
        throw std::runtime_error(side + " stages differ from plain loops at unknown " +
                                 std::to_string(i));
      };
      require(output[cell], "the generated");
      require(by_hand[i], "the hand-written");
    }
  }
}

/// The least ns of a few runs, of which the first brings the data back into the caches.
template <class Run>
double burst(const Run& run) {
  double least = INFINITY;
  for (int i = 0; i < 3; ++i) {
    const auto start = std::chrono::steady_clock::now();
    run();
    const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
    least = std::min(least, time.count());
  }
  return least;
}

template <class Model>
bool compare_if_named(const std::filesystem::path& file, double seconds) {
  if (file.stem() != Model::name) return false;
  const frkc::detail::FlushSubnormals flush;
  const Model model;
  Wavefront<Model> wavefront(model);
  Generated<Model> generated(file);
  const State start = roughen(generated);
  const frkc::detail::Buffer from(start.size());
  const frkc::detail::Buffer to(start.size());
  std::ranges::copy(start, from.data());
  generated.run();

  double least_generated = INFINITY;
  double least_by_hand = INFINITY;
  std::vector<double> ratios;
  const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  do {
    const double generated_time = burst([&] { generated.run(); });
    const double hand_time = burst([&] { wavefront.run(from.data(), to.data()); });
    least_generated = std::min(least_generated, generated_time);
    least_by_hand = std::min(least_by_hand, hand_time);
    ratios.push_back(generated_time / hand_time);
  } while (std::chrono::steady_clock::now() < end);
  check(plain_stages(model, start), generated, to.data());

  std::ranges::sort(ratios);
  const auto inside = [](double value) { return !std::isnan(value); };
  const double work =
      std::ranges::count_if(generated.input(0), inside) * Model::fields * Model::stages;
  const auto quartile = [&](int which) { return ratios[ratios.size() * which / 4]; };
  std::printf("%.4f %.4f %.3f %.3f %.3f\n", least_generated / work, least_by_hand / work,
              quartile(1), quartile(2), quartile(3));
  return true;
}

template <class... Models>
void compare(const std::filesystem::path& file, double seconds) {
  if (!(compare_if_named<Models>(file, seconds) || ...)) {
    throw std::runtime_error("no stage is written by hand for " + file.string());
  }
}

}  // namespace
}  // namespace bench

int main(int count, char** arguments) try {
  using namespace bench;
  if (count != 3) throw std::runtime_error("usage: bench_by_hand MODEL_FILE SECONDS");
  compare<Brusselator, Fisher, Conduction, Combustion, CahnHilliard, TissueFibres>(
      arguments[1], std::stod(arguments[2]));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
