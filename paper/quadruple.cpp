// Rows of the convergence table in quadruple precision, with the errors in v as a line of JSON.
#include <chrono>
#include <cstdio>
#include <exception>
#include <frkc/frkc.hpp>
#include <iostream>
#include <string>

#include "brusselator.hpp"

int main(int argc, char** argv) try {
  if (argc != 5) throw std::invalid_argument("usage: paper_quadruple CELLS METHOD STEPS SEGMENTS");
  const paper::Brusselator<frkc::Quad> problem(std::stoi(argv[1]));
  const frkc::Options options{.method = argv[2],
                              .spectral_radius = 8 * static_cast<double>(problem.coupling()),
                              .steps = std::stoi(argv[3]),
                              .segments = std::stoi(argv[4]),
                              .gamma = 1};
  std::vector<frkc::Quad> state = problem.initial_state();
  const auto start = std::chrono::steady_clock::now();
  const auto result = frkc::solve(problem.split(), state, 0, 2, options);
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  if (!result) throw std::runtime_error(result.message);
  const auto error = problem.error(state, problem.exact(2));
  std::printf("{\"rhs_evaluations\": %lld, \"seconds\": %g, \"v_mean\": %g, \"v_max\": %g}\n",
              static_cast<long long>(result.statistics.evaluations), seconds.count(), error.mean,
              error.largest);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
