// An executor for a state that frkc never touches. std::valarray stands for the caller's own
// vector type, such as one on a GPU.
#include <array>
#include <cmath>
#include <frkc/integrator.hpp>
#include <random>
#include <valarray>

namespace {

using Vector = std::valarray<double>;
using frkc::Slot;

constexpr std::size_t cells = 64;

// Diffusion on a ring.
Vector rate(double /*time*/, const Vector& u) { return u.cshift(1) - 2.0 * u + u.cshift(-1); }

class RingExecutor final : public frkc::Executor<double> {
 public:
  Vector& operator[](Slot slot) { return slot == frkc::last_stage ? stage_ : slots_.at(slot); }

  [[nodiscard]] std::size_t size() const override { return cells; }
  [[nodiscard]] double epsilon() const override { return 0x1p-52; }
  void set_tolerances(double rtol, std::span<const double> atol) override {
    rtol_ = rtol;
    atol_ = atol.size() == 1 ? Vector(atol[0], cells) : Vector(atol.data(), atol.size());
  }

  frkc::Outcome<double> run(const frkc::Work<double>& work) override {
    stage_ = sum(work.start);
    Vector before = stage_;
    for (const frkc::Stage<double>& stage : work.stages) {
      Vector change = stage.previous_weight * (before - stage_) +
                      stage.length.real() * rate(stage.time.real(), stage_);
      if (work.anchor != frkc::no_slot) {
        change += stage.anchor_weight * (read(work.anchor) - stage_) +
                  stage.slope_weight * read(work.slope);
      }
      before = stage_;
      stage_ += change;
    }
    for (const auto& result : work.results) slots_.at(result.target) = sum(result.value);
    return {frkc::Reply::ok, work.error ? norm(*work.error) : 0};
  }

  frkc::Reply evaluate(frkc::Part /*part*/, double time, const frkc::Combination<double>& state,
                       Slot target) override {
    slots_.at(target) = rate(time, sum(state));
    return frkc::Reply::ok;
  }

  double norm(const frkc::Norm<double>& norm) override {
    const Vector ratio = std::abs(sum(norm.value) / weights(norm.scale[0], norm.scale[1]));
    const double unit = std::max(ratio.max(), 1e-300);
    return unit * std::sqrt(std::pow(ratio / unit, 2.0).sum() / cells);
  }

  void swap(Slot first, Slot second) override { slots_.at(first).swap(slots_.at(second)); }
  void discard(Slot slot) override { slots_.at(slot) = Vector(); }
  void fill_rough(Slot target, Slot scale) override {
    std::minstd_rand random;
    std::uniform_real_distribution<double> rough(-1.5, 1.5);
    for (double& value : slots_.at(target) = weights(scale, frkc::no_slot)) value *= rough(random);
  }
  void drop_non_finite(Slot slot) override {
    for (double& value : slots_.at(slot)) value = std::isfinite(value) ? value : 0;
  }

 private:
  Vector read(Slot slot) { return slot == frkc::no_slot ? Vector(cells) : (*this)[slot]; }

  Vector sum(const frkc::Combination<double>& combination) {
    Vector total(cells);
    for (const auto& term : combination.terms()) {
      total += term.weight * (read(term.slot) - read(combination.origin()));
    }
    return read(combination.base()) + total;
  }

  Vector weights(Slot first, Slot second) {
    if (first == frkc::no_slot && second == frkc::no_slot) return Vector(1.0, cells);
    const Vector a = std::abs(read(first));
    const Vector b = std::abs(read(second));
    return atol_ + rtol_ * (a + b + std::abs(a - b)) / 2.0;
  }

  std::array<Vector, frkc::slot_count> slots_;
  Vector stage_;
  Vector atol_;
  double rtol_ = 0;
};

}  // namespace

int main() {
  const double angle = 2 * std::acos(-1.0) / cells;
  Vector wave(cells);
  for (std::size_t i = 0; i < cells; ++i) wave[i] = std::cos(angle * i);

  RingExecutor executor;
  executor[frkc::state_slot] = wave;
  const frkc::Result result = frkc::solve(executor, 0.0, 100.0, {.rtol = 1e-8, .atol = 1e-8});

  const double exact = std::exp(100 * (2 * std::cos(angle) - 2));
  return result && std::abs(executor[frkc::state_slot][0] - exact) < 1e-7 ? 0 : 1;
}
