// A CVODE row of the paper: BDF with GMRES, to t = 8. Writes the final state as raw doubles, and
// prints the statistics as a line of JSON.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <chrono>
#include <cstdio>
#include <fstream>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <string>

#include "brusselator.hpp"

namespace {

using Problem = paper::Brusselator<double>;

void check(int flag) {
  if (flag < 0) throw std::runtime_error("CVODE failed with flag " + std::to_string(flag));
}

template <class T, class Free>
std::unique_ptr<T, Free> owned(T* pointer, Free free) {
  if (pointer == nullptr) throw std::runtime_error("CVODE could not allocate its arrays");
  return {pointer, free};
}

int rate(double /*time*/, N_Vector state, N_Vector out, void* problem) {
  static_cast<Problem*>(problem)->whole(N_VGetArrayPointer(state), N_VGetArrayPointer(out));
  return 0;
}

/// Inverts the 2 x 2 block of I - gamma J in each cell. The paper names no preconditioner.
int precondition(double /*time*/, N_Vector state, N_Vector /*rate*/, N_Vector residual,
                 N_Vector solution, double gamma, double /*delta*/, int /*side*/, void* data) {
  const Problem& problem = *static_cast<Problem*>(data);
  const int cells = problem.cells();
  const double* y = N_VGetArrayPointer(state);
  const double* in = N_VGetArrayPointer(residual);
  double* out = N_VGetArrayPointer(solution);
  const double diagonal = 1 + 4 * gamma * problem.coupling();
  for (int v = 0, w = cells; v < cells; ++v, ++w) {
    const double by_v = gamma * (2 * y[v] * y[w] - 3);
    const double by_w = gamma * y[v] * y[v];
    const double first = diagonal + gamma - by_v;
    const double inverse = 1 / (first * (diagonal + by_w) + by_v * by_w);
    out[v] = ((diagonal + by_w) * in[v] + by_w * in[w]) * inverse;
    out[w] = (first * in[w] - by_v * in[v]) * inverse;
  }
  return 0;
}

void integrate(Problem& problem, std::vector<double>& state, int max_order, double tolerance) {
  SUNContext context = nullptr;
  check(SUNContext_Create(SUN_COMM_NULL, &context));
  const auto context_owner = owned(context, [](SUNContext it) { SUNContext_Free(&it); });
  const auto y = owned(N_VMake_Serial(state.size(), state.data(), context), N_VDestroy);
  const auto gmres = owned(SUNLinSol_SPGMR(y.get(), SUN_PREC_LEFT, 0, context), SUNLinSolFree);
  const auto cvode = owned(CVodeCreate(CV_BDF, context), [](void* it) { CVodeFree(&it); });
  check(CVodeInit(cvode.get(), rate, 0, y.get()));
  check(CVodeSetUserData(cvode.get(), &problem));
  check(CVodeSStolerances(cvode.get(), tolerance, tolerance));
  check(CVodeSetMaxOrd(cvode.get(), max_order));
  check(CVodeSetMaxNumSteps(cvode.get(), -1));
  check(CVodeSetLinearSolver(cvode.get(), gmres.get(), nullptr));
  check(CVodeSetPreconditioner(cvode.get(), nullptr, precondition));

  const auto start = std::chrono::steady_clock::now();
  double reached = 0;
  check(CVode(cvode.get(), 8, y.get(), &reached, CV_NORMAL));
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

  long steps = 0;
  long evaluations = 0;
  long products = 0;
  check(CVodeGetNumSteps(cvode.get(), &steps));
  check(CVodeGetNumRhsEvals(cvode.get(), &evaluations));
  check(CVodeGetNumLinRhsEvals(cvode.get(), &products));
  std::printf("{\"steps\": %ld, \"rhs_evaluations\": %ld, \"seconds\": %g}\n", steps,
              evaluations + products, seconds.count());
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 5) throw std::invalid_argument("usage: paper_cvode CELLS MAX_ORDER TOLERANCE FILE");
  Problem problem(std::stoi(argv[1]));
  std::vector<double> state = problem.initial_state();
  integrate(problem, state, std::stoi(argv[2]), std::stod(argv[3]));
  std::ofstream file(argv[4], std::ios::binary);
  file.write(reinterpret_cast<const char*>(state.data()), state.size() * sizeof(double));
  if (!file.flush()) throw std::runtime_error(std::string("cannot write ") + argv[4]);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
