// What a sweep knows of a right-hand side: passes over runs of cells along x.
#pragma once

#include <cstddef>
#include <cstdint>
#include <frkc/executor.hpp>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "support/box.hpp"
#include "support/buffer.hpp"

namespace frkc::detail::sweep {

/// The most doubles in one vector of any CPU.
inline constexpr std::int64_t max_lanes = 8;

/// Which walls the cells of a span may meet.
enum class Walls : std::int64_t { none = 0, along_x = 1, mask = 2, any = 3 };
inline constexpr int wall_kinds = 4;

/// Cells of a row. Both ends are multiples of the CPU's lanes.
struct Span {
  std::int64_t begin = 0;
  std::int64_t end = 0;
  Walls walls = Walls::none;
};

/// Finds the rows of one array, at x = Row::origin.
struct Cursor {
  double* base = nullptr;
  const std::int64_t* plane_offsets = nullptr;
  std::int64_t row_stride = 0;

  [[nodiscard]] double* at(std::int64_t plane, std::int64_t row) const {
    return base + plane_offsets[plane] + row * row_stride;
  }
};

/// One call of a pass: it computes the cells of the spans that lie in [begin, end). Those are whole
/// vectors, so some lanes hold garbage, which no valid cell reads. Generated kernels repeat this
/// layout.
struct Row {
  const Cursor* cursors = nullptr;  ///< one for each of Pass::rows
  const double* uniforms = nullptr;
  const void* context = nullptr;
  const Span* first_span = nullptr;
  const Span* end_span = nullptr;
  std::int64_t origin = 0;
  std::int64_t begin = 0;
  std::int64_t end = 0;
  std::int64_t plane = 0;  ///< for the cursors
  std::int64_t row = 0;
  Index cell{0, 0, 0};  ///< the first cell that is needed
  std::int64_t exact_end = 0;

  [[nodiscard]] double* data(std::int64_t number) const { return cursors[number].at(plane, row); }
};

/// Values that never change. An axis along which they do not vary has a stride of zero.
struct FixedArray {
  Box box;
  Index stride{0, 0, 0};
  Buffer values;

  [[nodiscard]] std::int64_t offset(const Index& cell) const {
    std::int64_t sum = 0;
    for (int axis = 0; axis < 3; ++axis) sum += (cell[axis] - box.begin[axis]) * stride[axis];
    return sum;
  }
  [[nodiscard]] double& at(const Index& cell) const { return values.data()[offset(cell)]; }
};

/// A stage reads Z(j-1) in `current`, and turns Z(j-2) into Z(j) in `next`.
enum class Source : std::uint8_t { current, next, anchor, slope, scratch, fixed };

struct RowReference {
  Source source = Source::current;
  int index = 0;  ///< the component, or the number of the scratch or fixed array
  std::int64_t dy = 0;
  std::int64_t dz = 0;
  bool operator==(const RowReference&) const = default;
};

struct Pass {
  std::vector<RowReference> rows;
  /// How far beyond the stage's own cells later passes read this one's scratch arrays.
  Index low{0, 0, 0};
  Index high{0, 0, 0};
  void (*run)(const Row&) = nullptr;
  const void* context = nullptr;
};

struct RowKernel {
  int components = 1;  ///< the fields; then their imaginary parts, if complex
  bool anchored = false;
  Index reach{0, 0, 0};              ///< how far one stage looks
  std::vector<Pass> passes;          ///< the last writes `next`
  std::vector<int> scratch_writers;  ///< the pass that writes each scratch array
  std::vector<std::shared_ptr<const FixedArray>> fixed;
  std::size_t uniform_count = 0;
  std::function<void(const Stage<double>&, std::span<double>)> set_uniforms;
};

}  // namespace frkc::detail::sweep
