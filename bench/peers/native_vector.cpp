#include "native_vector.hpp"

#include <cmath>

namespace bench {
namespace {

/// The target may be one of the sources.
template <class Function, class... Sources>
void assign(N_Vector target, Function function, Sources... sources) {
  const auto loop = [function](sunindextype size, double* out, auto... in) {
#pragma omp simd
    for (sunindextype i = 0; i < size; ++i) out[i] = function(in[i]...);
  };
  loop(NV_LENGTH_S(target), NV_DATA_S(target), NV_DATA_S(sources)...);
}

template <class Function>
double sum_over(N_Vector first, N_Vector second, Function function) {
  const double* x = NV_DATA_S(first);
  const double* y = NV_DATA_S(second);
  const sunindextype size = NV_LENGTH_S(first);
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(32)
  for (sunindextype i = 0; i < size; ++i) sum += function(x[i], y[i]);
  return sum;
}

SUNErrCode combine(int count, double* c, N_Vector* terms, N_Vector out) {
  if (terms[0] != out || c[0] != 1) N_VScale(c[0], terms[0], out);
  for (int i = 1; i < count; ++i) N_VLinearSum(1, out, c[i], terms[i], out);
  return SUN_SUCCESS;
}

SUNErrCode combine_fused(int count, double* c, N_Vector* terms, N_Vector out) {
  if (count != 5) return combine(count, c, terms, out);
  const auto sum = [c0 = c[0], c1 = c[1], c2 = c[2], c3 = c[3], c4 = c[4]](
                       double x0, double x1, double x2, double x3, double x4) {
    return c0 * x0 + c1 * x1 + c2 * x2 + c3 * x3 + c4 * x4;
  };
  assign(out, sum, terms[0], terms[1], terms[2], terms[3], terms[4]);
  return SUN_SUCCESS;
}

}  // namespace

void use_native_loops(N_Vector vector) {
  auto& ops = *vector->ops;
  ops.nvlinearcombination = combine;
  ops.nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    assign(
        z, [=](double p, double q) { return a * p + b * q; }, x, y);
  };
  ops.nvscale = [](double c, N_Vector x, N_Vector z) {
    assign(
        z, [=](double p) { return c * p; }, x);
  };
  ops.nvaddconst = [](N_Vector x, double c, N_Vector z) {
    assign(
        z, [=](double p) { return p + c; }, x);
  };
  ops.nvprod = [](N_Vector x, N_Vector y, N_Vector z) {
    assign(
        z, [](double p, double q) { return p * q; }, x, y);
  };
  ops.nvdiv = [](N_Vector x, N_Vector y, N_Vector z) {
    assign(
        z, [](double p, double q) { return p / q; }, x, y);
  };
  ops.nvconst = [](double c, N_Vector z) { assign(z, [=] { return c; }); };
  ops.nvabs = [](N_Vector x, N_Vector z) {
    assign(
        z, [](double p) { return std::abs(p); }, x);
  };
  ops.nvinv = [](N_Vector x, N_Vector z) {
    assign(
        z, [](double p) { return 1 / p; }, x);
  };
  ops.nvdotprod = [](N_Vector x, N_Vector y) {
    return sum_over(x, y, [](double p, double q) { return p * q; });
  };
  ops.nvwrmsnorm = [](N_Vector x, N_Vector weights) {
    const double sum = sum_over(x, weights, [](double p, double w) { return (p * w) * (p * w); });
    return std::sqrt(sum / NV_LENGTH_S(x));
  };
}

void fuse_stage_update(N_Vector vector) { vector->ops->nvlinearcombination = combine_fused; }

}  // namespace bench
