// The arrays behind a grid executor's slots.
#pragma once

#include <array>
#include <frkc/executor.hpp>
#include <vector>

#include "support/buffer.hpp"
#include "sweep/array_combination.hpp"

namespace frkc::detail::sweep {

/// The storage behind an executor's slots. Each has a real part (0), and may have an imaginary
/// part (1). Storage that falls free is kept for the next slot that needs some.
class Slots {
 public:
  /// With a mask, new storage holds NaN, which the cells outside then keep.
  Slots(std::size_t size, bool masked) : size_(size), masked_(masked) {}

  [[nodiscard]] Buffer take();
  void give_back(Buffer& buffer);

  [[nodiscard]] Buffer& part(Slot slot, int part) { return parts_.at(slot)[part]; }
  /// Gives the part storage if it has none.
  [[nodiscard]] double* writable(Slot slot, int part);
  void swap(Slot first, Slot second) { parts_.at(first).swap(parts_.at(second)); }
  void discard(Slot slot);

  /// Throws std::logic_error for a slot that was never written.
  [[nodiscard]] Operand operand(Slot slot, int part) const;
  [[nodiscard]] ArrayCombination resolve(const Combination<double>& combination, int part) const;

 private:
  [[nodiscard]] Buffer new_array();

  std::size_t size_;
  bool masked_;
  std::array<std::array<Buffer, 2>, slot_count> parts_;
  std::vector<Buffer> spare_;
  Buffer block_;  ///< the latest that arrays were cut from
  std::size_t arrays_ = 0;
};

}  // namespace frkc::detail::sweep
