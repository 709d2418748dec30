// What a sweep knows of a right-hand side: phases that each compute runs of cells along x.
#pragma once

#include <cstddef>
#include <cstdint>
#include <frkc/executor.hpp>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "kernel/arguments.hpp"
#include "support/box.hpp"
#include "support/buffer.hpp"

namespace frkc::detail::kernel {

/// The most doubles in one vector of any CPU.
inline constexpr std::int64_t max_lanes = 8;

inline constexpr int wall_kinds = 4;

/// The arguments of a call, and what a hand-written phase needs besides.
struct Row : Arguments {
  Index cell{0, 0, 0};  ///< the first cell that is needed
  std::int64_t exact_end = 0;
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
enum class Role : std::uint8_t { current, next, anchor, slope, scratch, fixed };

struct RowReference {
  Role role = Role::current;
  int index = 0;  ///< the component, or the number of the scratch or fixed array
  std::int64_t dy = 0;
  std::int64_t dz = 0;
  bool operator==(const RowReference&) const = default;
};

struct Phase {
  std::vector<RowReference> rows;
  /// How far beyond the stage's own cells later phases read this one's scratch arrays.
  Index low{0, 0, 0};
  Index high{0, 0, 0};
  void (*run)(const Row&) = nullptr;
  const void* context = nullptr;
};

struct RowKernel {
  int components = 1;  ///< the fields; then their imaginary parts, if complex
  bool anchored = false;
  Index reach{0, 0, 0};              ///< how far one stage looks
  std::vector<Phase> phases;         ///< the last writes `next`
  std::vector<int> scratch_writers;  ///< the phase that writes each scratch array
  std::vector<std::shared_ptr<const FixedArray>> fixed;
  std::size_t uniform_count = 0;
  std::function<void(const Stage<double>&, std::span<double>)> set_uniforms;
};

}  // namespace frkc::detail::kernel
