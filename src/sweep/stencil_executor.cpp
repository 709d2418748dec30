// A caller's stencil as a row kernel.
#include <algorithm>
#include <cmath>
#include <frkc/stencil.hpp>
#include <map>
#include <stdexcept>
#include <string>

#include "sweep/fair_share.hpp"
#include "sweep/grid_executor.hpp"

namespace frkc::detail {
namespace sweep {
namespace {

constexpr std::size_t stage_numbers = 5;

void check_axis(const StencilShape& shape, std::size_t number) {
  const StencilAxis& axis = shape.axes[number];
  const std::string name = std::string("axis ") + "xyz"[number];
  const std::int64_t fewest = axis.periodic ? 1 : shape.reach;
  if (axis.cells < fewest || axis.cells > 1'000'000'000) {
    throw std::invalid_argument(name + " has " + std::to_string(axis.cells) +
                                " cells, but needs from " + std::to_string(fewest) + " to 10^9");
  }
  for (const std::vector<double>* values : {&axis.low, &axis.high}) {
    if (values->empty()) continue;
    if (axis.periodic) throw std::invalid_argument(name + " is periodic, so it has no wall values");
    if (std::ssize(*values) != shape.fields ||
        !std::all_of(values->begin(), values->end(), [](double v) { return std::isfinite(v); })) {
      throw std::invalid_argument("a wall of " + name + " needs one finite value for each field");
    }
  }
}

Domain domain_of(const StencilShape& shape) {
  if (shape.threads < 0) throw std::invalid_argument("threads must not be negative");
  Index cells{1, 1, 1};
  std::array<bool, 3> periodic{};
  for (std::size_t axis = 0; axis < shape.axes.size(); ++axis) {
    check_axis(shape, axis);
    cells[axis] = shape.axes[axis].cells;
    periodic[axis] = shape.axes[axis].periodic;
  }
  if (double(cells[0]) * double(cells[1]) * double(cells[2]) > 1e13) {
    throw std::invalid_argument("a grid has at most 10^13 cells");
  }
  return {static_cast<int>(shape.axes.size()), cells, periodic, nullptr};
}

/// A caller's loop cannot fetch as it goes, so this is done between short runs of cells. It returns
/// how many of the cells from x on to do next.
std::int64_t fetch_upcoming(const Row& row, std::int64_t x, std::int64_t count) {
  constexpr std::int64_t run_length = 256;
  for (const Integer upcoming : row.upcoming) {
    if (upcoming == 0) break;
    if (count > run_length * 3 / 2) count = run_length;
    for (std::int64_t at = x; at < x + count; at += max_lanes)
      fetch(upcoming, 8 * (at - row.origin));
  }
  return count;
}

/// Supplies the ghosts of a row, and hands its cells to the caller's loop.
struct StencilRows {
  StencilShape shape;
  std::function<void(const StencilRun&)> update;
  Domain domain = domain_of(shape);
  Index reach{shape.reach, domain.dimensions > 1 ? shape.reach : 0,
              domain.dimensions > 2 ? shape.reach : 0};
  Box offsets = grown({{0, 0, 0}, {shape.fields, 1, 1}}, {0, reach[1], reach[2]});

  /// The cell that a ghost mirrors, and the wall's values.
  [[nodiscard]] std::pair<std::int64_t, const std::vector<double>*> mirror(
      int axis, std::int64_t ghost) const {
    if (ghost < 0) return {-1 - ghost, &shape.axes[axis].low};
    return {2 * domain.cells[axis] - 1 - ghost, &shape.axes[axis].high};
  }

  /// They go in the padding of the sweep's rows.
  void fill_ghosts_along_x(const Row& row) const {
    for (const std::int64_t first : {-reach[0], domain.cells[0]}) {
      const std::int64_t end = std::min(first + reach[0], row.exact_end + reach[0]);
      for (std::int64_t x = std::max(first, row.cell[0] - reach[0]); x < end; ++x) {
        const auto [image, values] = mirror(0, x);
        for (std::int64_t number = 0; number < offsets.cells(); ++number) {
          const double inner = row.data(number)[image - row.origin];
          row.data(number)[x - row.origin] =
              values->empty() ? inner : 2 * (*values)[number % shape.fields] - inner;
        }
      }
    }
  }

  /// Points the rows beyond a wall at their mirror images, or at copies in `spare`.
  void replace_ghost_rows(int axis, const Row& row, std::vector<double*>& rows,
                          std::vector<double>& spare) const {
    const std::int64_t length = row.exact_end - row.cell[0] + 2 * reach[0];
    spare.resize(std::max<std::size_t>(spare.size(), offsets.cells() * length));
    for (std::int64_t dz = -reach[2]; dz <= reach[2]; ++dz) {
      for (std::int64_t dy = -reach[1]; dy <= reach[1]; ++dy) {
        Index source{0, dy, dz};
        const std::int64_t ghost = row.cell[axis] + source[axis];
        if (ghost >= 0 && ghost < domain.cells[axis]) continue;
        const auto [image, values] = mirror(axis, ghost);
        source[axis] = image - row.cell[axis];
        for (; source[0] < shape.fields; ++source[0]) {
          const std::int64_t number = offsets.offset({source[0], dy, dz});
          const double* inner = rows[number] = rows[offsets.offset(source)];
          if (values->empty()) continue;
          double* copy = rows[number] = &spare[number * length + reach[0]];
          const double twice = 2 * (*values)[source[0]];
          for (std::int64_t x = -reach[0]; x < length - reach[0]; ++x) copy[x] = twice - inner[x];
        }
      }
    }
  }

  void run(const Row& row, bool anchored) const {
    thread_local std::vector<double*> rows;
    thread_local std::array<std::vector<double>, 2> spares;
    if (domain.walled(0)) fill_ghosts_along_x(row);
    rows.resize(offsets.cells() + (anchored ? 3 : 1) * shape.fields);
    for (std::int64_t number = 0; number < std::ssize(rows); ++number) {
      rows[number] = row.data(number) + (row.cell[0] - row.origin);
    }
    for (int axis = 1; axis < 3 && row.first_span->walls == Walls::any; ++axis) {
      if (domain.walled(axis)) replace_ghost_rows(axis, row, rows, spares[axis - 1]);
    }
    const double* numbers = row.uniforms;
    StencilRun cells{
        .around = rows.data(),
        .next = &rows[offsets.cells()],
        .anchor = anchored ? &rows[offsets.cells() + shape.fields] : nullptr,
        .first_cell = {0, domain.wrapped(1, row.cell[1]), domain.wrapped(2, row.cell[2])},
        .stage = {numbers[0], numbers[1], numbers[2], numbers[3], numbers[4]}};
    // A run ends where a periodic axis wraps round, so that its cells' numbers are consecutive.
    for (std::int64_t x = row.cell[0]; x < row.exact_end; x += cells.count) {
      for (double*& start : rows) start += cells.count;
      cells.first_cell[0] = domain.wrapped(0, x);
      cells.count = fetch_upcoming(
          row, x, std::min(row.exact_end - x, domain.cells[0] - cells.first_cell[0]));
      update(cells);
    }
  }

  [[nodiscard]] RowKernel kernel(bool anchored) const {
    Phase phase{.single = {.fetches = most_upcoming}, .context = this};
    if (anchored) {
      phase.single.run = [](const Row& row) {
        static_cast<const StencilRows*>(row.context)->run(row, true);
      };
    } else {
      phase.single.run = [](const Row& row) {
        static_cast<const StencilRows*>(row.context)->run(row, false);
      };
    }
    const auto add_fields = [&](Role role, std::int64_t dy, std::int64_t dz) {
      for (int field = 0; field < shape.fields; ++field)
        phase.single.rows.push_back({role, field, dy, dz, true, role == Role::next});
    };
    for (std::int64_t dz = -reach[2]; dz <= reach[2]; ++dz) {
      for (std::int64_t dy = -reach[1]; dy <= reach[1]; ++dy) add_fields(Role::current, dy, dz);
    }
    add_fields(Role::next, 0, 0);
    if (anchored) {
      add_fields(Role::anchor, 0, 0);
      add_fields(Role::slope, 0, 0);
    }
    const auto set_uniforms = [](const Stage<double>& stage, std::span<double> numbers) {
      const std::array<double, stage_numbers> values{stage.time.real(), stage.length.real(),
                                                     stage.previous_weight, stage.anchor_weight,
                                                     stage.slope_weight};
      std::copy(values.begin(), values.end(), numbers.begin());
    };
    return {.components = shape.fields,
            .anchored = anchored,
            .reach = reach,
            .phases = {phase},
            .uniform_count = stage_numbers,
            .set_uniforms = set_uniforms};
  }
};

class StencilExecutor final : private StencilRows, public GridExecutor {
 public:
  explicit StencilExecutor(StencilRows rows)
      : StencilRows(std::move(rows)), GridExecutor(domain, shape.fields, nullptr, shape.threads) {}

  using GridExecutor::run;

 private:
  const TiledKernel& kernel_for(const Form& form, std::size_t /*stages*/) override {
    const auto [entry, added] = kernels_.try_emplace(form.anchored);
    TiledKernel& tiled = entry->second;
    if (!added) return tiled;
    tiled.kernel = kernel(form.anchored);
    tiled.tiling = choose_tiling(domain, tiled.kernel, {shape.threads});
    const Box around = domain.clipped(grown(domain.block, tiled.tiling.depth * reach));
    tiled.coverage = Coverage::of_vectors(domain, around, nullptr, shape.reach);
    return tiled;
  }

  std::map<bool, TiledKernel> kernels_;
};

}  // namespace
}  // namespace sweep

std::unique_ptr<ArrayExecutor<double>> make_stencil_executor(
    StencilShape shape, std::function<void(const StencilRun&)> update) {
  if (Communicator alone; shape.threads == 0) shape.threads = sweep::fair_threads(alone);
  return std::make_unique<sweep::StencilExecutor>(
      sweep::StencilRows{std::move(shape), std::move(update)});
}

}  // namespace frkc::detail
