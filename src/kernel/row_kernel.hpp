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

/// What the array that tells a sweep of a mask holds for a cell. Each region has a mark of its own.
enum Mark : int { outside_mark, inside_mark, near_edge_mark, first_region_mark };

constexpr bool meets_no_wall(Walls walls) {
  return walls == Walls::none || walls >= Walls::first_region;
}

/// Of cells that have this mark, as all their neighbours do.
constexpr Walls walls_within(int mark) {
  if (mark < first_region_mark) return mark == inside_mark ? Walls::none : Walls::mask;
  return Walls{static_cast<int>(Walls::first_region) + mark - first_region_mark};
}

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
/// `next_scratch` is a scratch array of the stage after it.
enum class Role : std::uint8_t { current, next, anchor, slope, scratch, next_scratch, fixed };

struct RowReference {
  Role role = Role::current;
  int index = 0;  ///< the component, or the number of the scratch or fixed array
  std::int64_t dy = 0;
  std::int64_t dz = 0;
  bool along_y = true;  ///< false if the array has the same row for every y
  bool written = false;

  bool operator==(const RowReference& other) const {
    return role == other.role && index == other.index && dy == other.dy && dz == other.dz;
  }
};

/// A function that computes cells, and the rows that it reads and writes.
struct Routine {
  std::vector<RowReference> rows;
  void (*run)(const Row&) = nullptr;
  int fetches = 0;  ///< how many of Arguments::upcoming it takes
};

struct Phase {
  Routine single;  ///< for one row
  Routine band;    ///< for RowKernel::bands.height rows along y, if it has a function
  /// How far beyond the stage's own cells later phases read this one's scratch arrays.
  Index low{0, 0, 0};
  Index high{0, 0, 0};
  const void* context = nullptr;
  /// Only a sweep's first stage runs it. For the others, the stage before has done its work.
  bool done_ahead = false;
  /// Only a sweep's first stage runs it, and all stages read what it has stored.
  bool once = false;
};

/// Rows that are computed together share their loads, and give the processor independent work.
struct Bands {
  int height = 1;
  /// They cover the spans that meet no wall, and perhaps these too.
  bool along_x = false;
  bool mask = false;

  [[nodiscard]] bool cover(Walls walls) const {
    return meets_no_wall(walls) || (walls == Walls::along_x && along_x) ||
           (walls == Walls::mask && mask);
  }
};

struct RowKernel {
  int components = 1;  ///< the fields; then their imaginary parts, if complex
  int summands = 0;    ///< the last components, which it only writes, for sums over the grid
  bool anchored = false;
  bool sloped = true;    ///< if anchored: it reads Role::slope too
  Index reach{0, 0, 0};  ///< how far one stage looks
  Bands bands;
  std::vector<Phase> phases;         ///< the last writes `next`
  std::vector<int> scratch_writers;  ///< the phase that writes each scratch array
  std::vector<std::shared_ptr<const FixedArray>> fixed;
  int busy_fixed = 0;  ///< those that vary along x and y, and that cells away from walls read
  std::size_t uniform_count = 0;
  std::function<void(const Stage<double>&, std::span<double>)> set_uniforms;

  [[nodiscard]] bool prepares() const { return phases.size() > 1 && phases.end()[-2].once; }
  /// The roles that have arrays of their own: the first two, three or four.
  [[nodiscard]] int state_arrays() const { return anchored ? (sloped ? 4 : 3) : 2; }
};

}  // namespace frkc::detail::kernel
