// The seam between methods and storage. A method describes work as data; an executor owns the
// arrays and does it. Implement Executor to integrate a state that lives on a GPU or on many ranks.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <optional>
#include <span>
#include <stdexcept>

namespace frkc {

/// Names one state-sized array of an executor: 0 <= slot < slot_count. The executor gives a slot
/// storage when it is first written.
using Slot = int;
inline constexpr Slot slot_count = 32;
inline constexpr Slot no_slot = -1;
/// In the results and the error of a Work: the value of its last stage.
inline constexpr Slot last_stage = -2;

/// base + sum of weight * (slot - origin), where `no_slot` stands for zero. Differences from an
/// origin keep a steady state exactly steady, whatever the rounding of the weights.
template <class Real>
class Combination {
 public:
  struct Term {
    Slot slot = no_slot;
    Real weight{};
  };
  static constexpr std::size_t capacity = 12;

  Combination() = default;
  explicit Combination(Slot base, Slot origin = no_slot) : base_(base), origin_(origin) {}

  Combination& add(Real weight, Slot slot) {
    if (count_ == capacity) throw std::length_error("a combination holds at most 12 terms");
    terms_[count_++] = {slot, weight};
    return *this;
  }

  [[nodiscard]] Slot base() const { return base_; }
  [[nodiscard]] Slot origin() const { return origin_; }
  [[nodiscard]] std::span<const Term> terms() const { return {terms_.data(), count_}; }

 private:
  Slot base_ = no_slot;
  Slot origin_ = no_slot;
  std::array<Term, capacity> terms_{};
  std::size_t count_ = 0;
};

/// One step of the recurrence, with Z(-1) = Z(0):
///
///     Z(j) = Z(j-1) + previous_weight * (Z(j-2) - Z(j-1)) + length * f(time, Z(j-1))
///                   + anchor_weight * (anchor - Z(j-1)) + slope_weight * slope
///
/// The second line applies only if the Work names an anchor and a slope.
template <class Real>
struct Stage {
  std::complex<Real> time{};
  std::complex<Real> length{};
  Real previous_weight{};
  Real anchor_weight{};
  Real slope_weight{};
};

/// Which right-hand side a Work uses: whole = linear + reaction.
enum class Part { whole, linear, reaction };

/// The root mean square of value / (atol + rtol * max(|scale[0]|, |scale[1]|)). A scale of
/// `no_slot` is left out; with both left out, the value is not divided at all.
template <class Real>
struct Norm {
  Combination<Real> value;
  std::array<Slot, 2> scale{no_slot, no_slot};
};

template <class Real>
struct Assignment {
  Slot target = no_slot;
  Combination<Real> value;
  /// In complex work on a real state: store both parts, not the real part alone.
  bool keep_imaginary = false;
};

/// A run of stages with no global sum in it, and what is wanted of its end.
template <class Real>
struct Work {
  Combination<Real> start;  ///< Z(0); unused if there are no stages
  std::span<const Stage<Real>> stages;
  /// Made in order, so each may read the earlier ones. A target may be any slot, an input too.
  std::span<const Assignment<Real>> results;
  /// Taken after the results. It steers a step, so it need only be accurate from 1e-4 to 1e6.
  std::optional<Norm<Real>> error;
  Slot anchor = no_slot;
  Slot slope = no_slot;
  Part part = Part::whole;
  /// Complex times and lengths. Such work has no previous, anchor or slope weight. Slots that
  /// keep an imaginary part are read by complex work alone.
  bool complex = false;
};

/// What a right-hand side says of one call.
enum class Reply { ok, retry, fatal };

template <class Real>
struct Outcome {
  Reply reply = Reply::ok;
  Real error{};                    ///< not finite if any value or scale in the norm is not
  std::size_t skipped_stages = 0;  ///< those not evaluated because of the reply
};

/// What an executor and its right-hand side can do.
struct Capabilities {
  bool complex_stages = false;     ///< f accepts a complex time and state
  bool split = false;              ///< Part::linear and Part::reaction exist
  bool linear_autonomous = false;  ///< f(t, y) = A y + b
  /// f has no jump or kink but at the stops, which spares nested4 most checks of a step's end.
  bool smooth = false;
};

/// Real is the type of times and weights: double for float and double states.
template <class Real>
class Executor {
 public:
  Executor() = default;
  Executor(const Executor&) = delete;
  Executor& operator=(const Executor&) = delete;
  virtual ~Executor() = default;

  /// The number of unknowns, over all ranks.
  [[nodiscard]] virtual std::size_t size() const = 0;
  /// The machine epsilon of the state's type.
  [[nodiscard]] virtual Real epsilon() const = 0;
  [[nodiscard]] virtual Capabilities capabilities() const { return {}; }

  /// `atol` holds one value for all unknowns, or one for each that this executor stores.
  virtual void set_tolerances(Real rtol, std::span<const Real> atol) = 0;
  /// All evaluations until the next call belong to the step between these times.
  virtual void begin_step(Real /*from*/, Real /*to*/) {}

  /// Unless the reply is ok, the targets are undefined and all other slots are unchanged.
  virtual Outcome<Real> run(const Work<Real>& work) = 0;
  /// target = f(time, state). The target may be one of the state's slots.
  virtual Reply evaluate(Part part, Real time, const Combination<Real>& state, Slot target) = 0;
  /// Accurate at any magnitude, and the same on every rank.
  virtual Real norm(const Norm<Real>& norm) = 0;

  virtual void swap(Slot first, Slot second) = 0;
  /// The slot's content is no longer needed, so its storage may serve other work.
  virtual void discard(Slot slot) = 0;

  /// Starts a power iteration: a fixed pattern of size near 1, rich in the stiffest modes, times
  /// atol + rtol * |scale| unless the scale is `no_slot`.
  virtual void fill_rough(Slot target, Slot scale) = 0;
  /// Sets to zero each entry that is not finite.
  virtual void drop_non_finite(Slot slot) = 0;
  /// An upper bound on the spectral radius of the part's Jacobian, if one is known.
  virtual std::optional<Real> spectral_bound(Part /*part*/, Real /*time*/, Slot /*state*/) {
    return std::nullopt;
  }
};

}  // namespace frkc
