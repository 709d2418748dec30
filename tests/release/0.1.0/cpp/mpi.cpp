// The heat equation on a rod that is cut into one piece for each rank, until half its heat is gone.
#include <mpi.h>

#include <cmath>
#include <frkc/frkc.hpp>
#include <iostream>
#include <numbers>
#include <numeric>
#include <vector>

int main(int argc, char** argv) try {
  MPI_Init(&argc, &argv);
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int below = rank > 0 ? rank - 1 : MPI_PROC_NULL;
  const int above = rank < ranks - 1 ? rank + 1 : MPI_PROC_NULL;
  const int n = 20;
  const double dx = 1.0 / (n * ranks + 1);

  const auto heat = [=](double /*t*/, const double* u, double* du) {
    double left = 0;
    double right = 0;
    MPI_Sendrecv(&u[0], 1, MPI_DOUBLE, below, 0, &right, 1, MPI_DOUBLE, above, 0, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
    MPI_Sendrecv(&u[n - 1], 1, MPI_DOUBLE, above, 0, &left, 1, MPI_DOUBLE, below, 0, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
    for (int i = 0; i < n; ++i) {
      du[i] = ((i > 0 ? u[i - 1] : left) - 2 * u[i] + (i < n - 1 ? u[i + 1] : right)) / (dx * dx);
    }
  };
  std::vector<double> u(n);
  for (int i = 0; i < n; ++i) u[i] = std::sin(std::numbers::pi * (rank * n + i + 1) * dx);

  const double half = std::accumulate(u.begin(), u.end(), 0.0) / 2;
  const auto surplus = [=](double /*t*/, std::span<const double> own) {
    return std::accumulate(own.begin(), own.end(), -half);  // this rank's share
  };
  const auto reduce = [](std::span<double> values, frkc::Reduction operation) {
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                  operation == frkc::Reduction::sum ? MPI_SUM : MPI_MAX, MPI_COMM_WORLD);
  };
  const frkc::Result result =
      frkc::solve(heat, u, 0.0, 1.0, {},
                  {.events = {{.function = surplus, .terminal = true}}, .reduce = reduce});
  if (rank == 0) std::cout << result.message << '\n';

  MPI_Finalize();
  const double rate = std::pow(2 * std::sin(std::numbers::pi * dx / 2) / dx, 2);
  return std::abs(result.time - std::log(2.0) / rate) < 1e-6 ? 0 : 1;
} catch (const std::exception& misuse) {
  std::cerr << misuse.what() << '\n';
  return 1;
}
