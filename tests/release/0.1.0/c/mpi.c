/* Each rank holds one value, which relaxes to the mean over all ranks. */
#include <frkc/frkc.h>
#include <math.h>
#include <mpi.h>

static void reduce(size_t count, double* values, int operation, void* user) {
  MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE,
                operation == FRKC_SUM ? MPI_SUM : MPI_MAX, *(MPI_Comm*)user);
}

static int relax(double t, size_t n, const double* y, double* dy, void* user) {
  double sums[2] = {y[0], (double)n};
  (void)t;
  reduce(2, sums, FRKC_SUM, user);
  dy[0] = sums[0] / sums[1] - y[0];
  return FRKC_OK;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm world = MPI_COMM_WORLD;
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(world, &rank);
  MPI_Comm_size(world, &ranks);
  double y = rank;

  frkc_solver* solver = frkc_create(relax, &world);
  frkc_set_reduce(solver, reduce);
  const int status = frkc_solve(solver, 1, &y, 0, 1);
  frkc_destroy(solver);

  MPI_Finalize();
  const double mean = (ranks - 1) / 2.0;
  return status == FRKC_OK && fabs(y - mean - (rank - mean) * exp(-1)) < 1e-5 ? 0 : 1;
}
