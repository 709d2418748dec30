// The arrays behind the callback executor's slots, and a few more for its own use.
#pragma once

#include <array>
#include <cstddef>
#include <frkc/executor.hpp>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace frkc::detail::integrate {

/// An array of unknowns, each of `width` scalars: 1 if real, 2 if complex. Null stands for zero.
template <class Scalar>
struct ArrayView {
  Scalar* data = nullptr;
  int width = 1;
};

/// A discarded array is kept for the next slot that needs one, so a run soon stops allocating.
template <class Scalar>
class SlotStore {
 public:
  static constexpr Slot capacity = slot_count + 4;

  explicit SlotStore(std::size_t size) : size_(size) {
    for (auto& spares : spares_) spares.reserve(capacity);
  }

  [[nodiscard]] bool holds(Slot slot) const { return slots_.at(slot).view.data != nullptr; }

  [[nodiscard]] ArrayView<Scalar> read(Slot slot) const {
    if (slot == no_slot) return {};
    if (!holds(slot)) throw std::invalid_argument("slot " + std::to_string(slot) + " is empty");
    return slots_[slot].view;
  }

  /// Keeps the content if the slot already has this width.
  ArrayView<Scalar> write(Slot slot, int width) {
    if (holds(slot) && slots_[slot].view.width == width) return slots_[slot].view;
    discard(slot);
    std::vector<Array>& spares = spares_[width - 1];
    if (spares.empty()) spares.push_back(allocate(width));
    slots_[slot] = std::move(spares.back());
    spares.pop_back();
    return slots_[slot].view;
  }

  void swap(Slot first, Slot second) { std::swap(slots_.at(first), slots_.at(second)); }

  void discard(Slot slot) {
    if (!holds(slot)) return;
    const int width = slots_[slot].view.width;
    spares_[width - 1].push_back(std::exchange(slots_[slot], {}));
  }

  void move(Slot from, Slot to) {
    swap(from, to);
    discard(from);
  }

 private:
  struct Array {
    std::vector<Scalar> storage;
    ArrayView<Scalar> view;
  };

  /// Each array starts on a cache line, at its own place in a page: arrays that a loop reads
  /// together would otherwise compete for the same cache sets.
  Array allocate(int width) {
    constexpr std::size_t line = 64;
    const std::size_t stagger = allocated_++ % 12 * 5 * line / sizeof(Scalar);
    Array array;
    array.storage.resize(size_ * width + stagger + line / sizeof(Scalar));
    void* start = array.storage.data() + stagger;
    std::size_t room = line;
    array.view = {static_cast<Scalar*>(std::align(line, 0, start, room)), width};
    return array;
  }

  std::size_t size_;
  std::size_t allocated_ = 0;
  std::array<Array, capacity> slots_;
  std::array<std::vector<Array>, 2> spares_;
};

}  // namespace frkc::detail::integrate
