// The processor time that it takes to build a scheme, and the amplification that it reaches.
// Usage: bench_schemes [MOST_STAGES]
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <frkc/scheme.hpp>

int main(int argc, char** argv) {
  const double most_stages = argc > 1 ? std::atof(argv[1]) : 4000;
  std::printf("%3s %6s %9s %8s\n", "N", "L", "seconds", "Q / L^2");
  for (const double wanted : {40, 400, 4000}) {
    if (wanted > most_stages) break;
    for (const int order : {2, 4, 6}) {
      const std::clock_t start = std::clock();
      const frkc::Scheme scheme(order, static_cast<int>(std::lround(wanted / order)));
      const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
      const auto stages = static_cast<double>(scheme.stages().size());
      std::printf("%3d %6.0f %9.3f %8.2f\n", order, stages, seconds,
                  scheme.amplification() / (stages * stages));
    }
  }
}
