/* The heat equation u_t = D u_xx on [0, 1], with u = 0 at both ends. */
#include <frkc/frkc.h>
#include <math.h>
#include <stdio.h>

enum { points = 199 };

static int heat(double t, size_t n, const double* u, double* du, void* user) {
  const double scale = *(const double*)user * (n + 1) * (n + 1);
  (void)t;
  for (size_t i = 0; i < n; ++i) {
    du[i] = scale * ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i + 1 < n ? u[i + 1] : 0));
  }
  return FRKC_OK;
}

int main(void) {
  const double pi = acos(-1);
  double diffusivity = 0.1;
  double u[points];
  for (int i = 0; i < points; ++i) u[i] = sin(pi * (i + 1) / (points + 1));

  frkc_solver* solver = frkc_create(heat, &diffusivity);
  frkc_set(solver, FRKC_RTOL, 1e-8);
  const int status = frkc_solve(solver, points, u, 0, 1);
  if (status != FRKC_OK) fprintf(stderr, "%s\n", frkc_message(solver));
  printf("u(0.5) = %g in %g steps\n", u[points / 2], frkc_get(solver, FRKC_STEPS));
  frkc_destroy(solver);

  return fabs(u[points / 2] - exp(-diffusivity * pi * pi)) < 2e-5 ? 0 : 1;
}
