// What a sweep is given to run, and what it gives back.
#pragma once

#include <functional>

#include "kernel/row_kernel.hpp"
#include "sweep/coverage.hpp"
#include "sweep/tiling.hpp"

namespace frkc::detail::sweep {

/// A kernel, ready to run on a domain. Its fixed arrays and its coverage reach as far as a sweep of
/// the tiling's depth.
struct TiledKernel {
  RowKernel kernel;
  Tiling tiling;
  Coverage coverage;
};

/// Equal runs of a tile's own cells in adjacent rows along y, after a sweep's last stage.
struct FinishedRun {
  int thread = 0;
  Index cell{0, 0, 0};
  std::int64_t count = 0;
  std::int64_t rows = 1;
  const double* last = nullptr;         ///< Z(j), at `cell`, in the first component
  const double* before_last = nullptr;  ///< Z(j-1)
  std::int64_t component_stride = 0;
  std::int64_t row_stride = 0;
};
using RowSink = std::function<void(const FinishedRun&)>;

}  // namespace frkc::detail::sweep
