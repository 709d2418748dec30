#include "engine/oscillation_watch.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

// NOLINTNEXTLINE(readability-identifier-naming): LAPACK's name
extern "C" void dgeev_(const char* left, const char* right, const int* n, double* a, const int* lda,
                       double* real, double* imaginary, double* vl, const int* ldvl, double* vr,
                       const int* ldvr, double* work, const int* lwork, int* info,
                       std::size_t left_letters, std::size_t right_letters);

namespace frkc::detail::engine {
namespace {

enum WatchParameter : int { watch_elapsed = stage_parameter_count, watch_length };

/// The most that a step may turn a growing oscillation, in radians.
constexpr double most_turn = 0.5;

/// The bialternate product, whose eigenvalues are the sums of two of the matrix's.
CellMatrix sums_of_pairs(const CellMatrix& matrix, int size) {
  const auto pair = [](int a, int b) {
    return std::max(a, b) * (std::max(a, b) - 1) / 2 + std::min(a, b);
  };
  CellMatrix sums;
  for (const auto& [place, entry] : matrix) {
    const auto [row, column] = place;
    for (int other = 0; other < size; ++other) {
      if (other == row || other == column) continue;
      Value& sum =
          sums.try_emplace({pair(row, other), pair(column, other)}, entry.number(0)).first->second;
      sum = (row < other) == (column < other) ? sum + entry : sum - entry;
    }
  }
  return sums;
}

/// 1 if an even number of real eigenvalues lie above level / time.
Value has_even_count_above(const CellMatrix& matrix, int size, double level, Value time) {
  std::vector<Coupling> couplings;
  for (const auto& [place, entry] : matrix) couplings.push_back({place.first, place.second});
  const Elimination elimination(size, couplings);
  return elimination.has_positive_determinants(
      elimination.factors(std::vector(size, time.number(level)), time, matrix));
}

}  // namespace

void OscillationWatch::prepare() {
  constexpr int most_flagged_fields = 8;
  constexpr int most_fields = 100;
  const int fields = discrete_.field_count();
  const std::vector<Value>& reaction = discrete_.separated().reaction;
  const bool may_oscillate =
      fields <= most_fields && Elimination(fields, couplings_of(reaction)).has_a_cycle();
  jacobian_ = may_oscillate ? cell_jacobian(reaction) : CellMatrix();
  if (!jacobian_->empty() && fields <= most_flagged_fields) flag_ = flag();
}

/// 1 where two eigenvalues add up to growth although neither is real and growing, and a step may be
/// too long for them.
Value OscillationWatch::flag() {
  const int fields = discrete_.field_count();
  const CellMatrix& jacobian = jacobian_.value();
  const Value elapsed = parameter(discrete_.graph, watch_elapsed);
  Value speed = elapsed.number(0);
  for (const auto& [place, entry] : jacobian) speed = speed + call(Function::abs, entry);
  return less(speed.number(most_turn), speed * parameter(discrete_.graph, watch_length)) *
         has_even_count_above(jacobian, fields, 1, elapsed) *
         (1 - has_even_count_above(sums_of_pairs(jacobian, fields), fields * (fields - 1) / 2, 2,
                                   elapsed));
}

/// The number of a cell, or -1. Without a flag, each search takes another cell.
double OscillationWatch::suspect(const integrate::StepPath& path, double search) {
  const sweep::Domain& domain = discrete_.domain;
  if (!flag_) {
    const double turns = search * std::numbers::phi;
    return std::floor((turns - std::floor(turns)) *
                      static_cast<double>(domain.cells[0] * domain.cells[1] * domain.cells[2]));
  }
  const Moment moment{
      .time = path.to,
      .state = Combination<double>(path.end),
      .parameters = {path.to - discrete_.options.error_control.start, path.to - path.from},
      .often = true};
  if (!(measurer_.maximum(*flag_, moment) > 0)) return -1;
  return static_cast<double>(domain.number(measurer_.peak(*flag_, moment).cell));
}

std::optional<std::complex<double>> OscillationWatch::growing_eigenvalue(
    const integrate::StepPath& path, double least) {
  const CellMatrix& jacobian = jacobian_.value();
  if (!entries_) {
    std::vector<Value> formulas;
    for (const auto& [place, entry] : jacobian) formulas.push_back(entry);
    entries_ = builder_.scan(formulas);
  }
  const Index cell = discrete_.domain.cell_numbered(static_cast<std::int64_t>(watched_));
  const Combination<double> state(path.end);
  std::vector<std::int64_t> bits(jacobian.size());
  executor_.scan(
      entries_->tiled, {.time = path.to}, {&state, 1},
      [&](const sweep::FinishedRun& run) {
        for (std::int64_t i = 0; i < std::ssize(bits); ++i) {
          bits[i] = std::bit_cast<std::int64_t>(run.last[i * run.component_stride]);
        }
      },
      box_of_cell(cell));
  discrete_.domain.world->sum(bits);

  const int size = discrete_.field_count();
  std::vector<double> matrix(static_cast<std::size_t>(size) * size);
  auto next = bits.begin();
  for (const auto& [place, entry] : jacobian) {
    const double slope = matrix[place.second * size + place.first] = std::bit_cast<double>(*next++);
    if (!std::isfinite(slope)) return std::nullopt;
    if (place.first == place.second) least = std::max(least, 1e-13 * std::abs(slope));
  }
  const int room = 8 * size;
  std::vector<double> real(size);
  std::vector<double> imaginary(size);
  std::vector<double> work(room);
  int info = 0;
  dgeev_("N", "N", &size, matrix.data(), &size, real.data(), imaginary.data(), nullptr, &size,
         nullptr, &size, work.data(), &room, &info, 1, 1);
  std::optional<std::complex<double>> found;
  for (int i = 0; i < size && info == 0; ++i) {
    if (imaginary[i] <= 0 || real[i] <= least) continue;
    found = {real[i], imaginary[i]};
    least = real[i];
  }
  return found;
}

double OscillationWatch::allowed_stretch(const integrate::StepPath& path) {
  // Round-off has grown past any tolerance by then, unless transport damps the oscillation.
  constexpr double fair_growth = 60;
  constexpr double searches_per_doubling = 12;
  if (!jacobian_) prepare();
  const double length = path.to - path.from;
  const double elapsed = path.to - discrete_.options.error_control.start;
  if (jacobian_.value().empty() || elapsed < rests_until_) return HUGE_VAL;
  const auto search_at = [](double time) {
    return std::floor(searches_per_doubling * std::log2(time));
  };
  if (watched_ < 0 && search_at(elapsed) != search_at(elapsed - length)) {
    watched_ = suspect(path, search_at(elapsed));
  }
  if (watched_ < 0) return HUGE_VAL;
  const std::optional<std::complex<double>> eigenvalue = growing_eigenvalue(path, 1 / elapsed);
  const double stretch = eigenvalue ? most_turn / (length * std::abs(*eigenvalue)) : HUGE_VAL;
  if (stretch < 0.7) return stretch;
  const double rate = eigenvalue.value_or(0).real();
  growth_ += rate * length;
  if (growth_ > fair_growth) {
    const bool unchanged = std::abs(std::exchange(idle_rate_, rate) - rate) < 0.01 * rate;
    rests_until_ = (unchanged ? 3 : 1.25) * elapsed;
  }
  if (growth_ > fair_growth || stretch > 4) {
    watched_ = -1;
    growth_ = 0;
  }
  return std::max(stretch, 1.0);
}

}  // namespace frkc::detail::engine
