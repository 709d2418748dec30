// A right-hand side written for one cell of a grid. It runs in the same fused, tiled and threaded
// sweeps as a model file, and is compiled with the caller's program.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <frkc/array_executor.hpp>
#include <functional>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

namespace frkc {

struct StencilAxis {
  std::int64_t cells = 1;
  bool periodic = false;
  /// Each field's value on that wall, half a cell beyond the last centre. If there are none, the
  /// fields are mirrored in the wall, so that nothing diffuses through it.
  std::vector<double> low;
  std::vector<double> high;
};

namespace detail {

/// Cells side by side along x, in one stage.
struct StencilRun {
  const double* const* around = nullptr;  ///< the rows by dz, then dy, then field
  double* const* next = nullptr;
  const double* const* anchor = nullptr;  ///< null, or the anchor's rows and then the slope's
  std::int64_t count = 0;
  std::array<std::int64_t, 3> first_cell{};
  Stage<double> stage;
};

struct StencilShape {
  std::vector<StencilAxis> axes;
  int fields = 1;
  int reach = 1;
  int threads = 0;
};

std::unique_ptr<ArrayExecutor<double>> make_stencil_executor(
    StencilShape shape, std::function<void(const StencilRun&)> update);

}  // namespace detail

/// The fields around one cell.
template <int Dimensions, int Fields, int Reach>
class Neighbourhood {
 public:
  /// A field at an offset of at most Reach cells along each axis of the grid.
  [[nodiscard]] double operator()(int field, int dx = 0, int dy = 0, int dz = 0) const {
    return rows_[centre + (dz * width + dy) * Fields + field][x_ + dx];
  }
  /// The cell's number along an axis, from 0.
  [[nodiscard]] std::int64_t cell(int axis) const { return first_[axis] + (axis == 0 ? x_ : 0); }

  /// Takes one stage. Not for callers.
  template <bool Anchored, class Rate>
  static void update(const Rate& shared_rate, const detail::StencilRun& run) {
    // Local copies, which the compiler knows that no store can change.
    const std::conditional_t<std::is_trivially_copyable_v<Rate>, Rate, const Rate&> rate =
        shared_rate;
    const Stage<double> stage = run.stage;
    std::array<const double*, row_count> rows;
    std::array<double*, Fields> next;
    for (int row = 0; row < row_count; ++row) rows[row] = run.around[row];
    for (int field = 0; field < Fields; ++field) next[field] = run.next[field];
    const std::int64_t count = run.count;
#if defined(__clang__)
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__)
#pragma GCC ivdep
#endif
    for (std::int64_t x = 0; x < count; ++x) {
      const Neighbourhood u(rows.data(), x, run.first_cell.data());
      const std::array<double, Fields> slopes{rate(stage.time.real(), u)};
      std::array<double, Fields> sums;
      for (int field = 0; field < Fields; ++field) {
        sums[field] = u(field) + stage.previous_weight * (next[field][x] - u(field)) +
                      stage.length.real() * slopes[field];
        if constexpr (Anchored) {
          sums[field] += stage.anchor_weight * (run.anchor[field][x] - u(field)) +
                         stage.slope_weight * run.anchor[Fields + field][x];
        }
      }
      for (int field = 0; field < Fields; ++field) next[field][x] = sums[field];
    }
#if defined(__clang__)
#pragma clang diagnostic pop
#endif
  }

 private:
  static constexpr int width = 2 * Reach + 1;
  static constexpr int row_count =
      Fields * (Dimensions > 1 ? width : 1) * (Dimensions > 2 ? width : 1);
  static constexpr int centre = (row_count - Fields) / 2;

  Neighbourhood(const double* const* rows, std::int64_t x, const std::int64_t* first)
      : rows_(rows), x_(x), first_(first) {}

  const double* const* rows_;
  std::int64_t x_;
  const std::int64_t* first_;
};

/// An executor for solve or Stepper, of the rate(t, u) of a cell whose Neighbourhood is u. The rate
/// returns a double for one field, and a std::array<double, Fields> for more. It is called from
/// several threads, and more than once for some cells. The state holds the fields one after the
/// other, x fastest. `threads` is an upper limit; 0 allows as many as the process may use.
template <int Fields = 1, int Reach = 1, std::size_t Dimensions, class Rate>
[[nodiscard]] std::unique_ptr<ArrayExecutor<double>> stencil(const StencilAxis (&axes)[Dimensions],
                                                             Rate rate, int threads = 0) {
  static_assert(Dimensions <= 3, "a grid has one to three axes");
  static_assert(Fields >= 1, "a stencil needs a field");
  static_assert(Reach >= 1 && Reach <= 4, "a stencil reaches one to four cells far");
  using Cell = Neighbourhood<static_cast<int>(Dimensions), Fields, Reach>;
  return detail::make_stencil_executor({{axes, axes + Dimensions}, Fields, Reach, threads},
                                       [rate = std::move(rate)](const detail::StencilRun& run) {
                                         if (run.anchor)
                                           return Cell::template update<true>(rate, run);
                                         Cell::template update<false>(rate, run);
                                       });
}

}  // namespace frkc
