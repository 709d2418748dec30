// The processor time that it takes to build a scheme, and the amplification that it reaches.
#include <cmath>
#include <cstdio>
#include <ctime>
#include <frkc/scheme.hpp>

int main() {
  std::printf("%3s %6s %9s %8s\n", "N", "L", "seconds", "Q / L^2");
  for (const double wanted : {40, 400, 4000}) {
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
