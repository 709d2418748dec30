#include "sweep/slots.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>

namespace frkc::detail::sweep {

/// Arrays of middling size lie together, where they share huge pages. Each starts in other sets of
/// the caches than the last, as a combination reads the same cells of them all.
Buffer Slots::new_array() {
  constexpr std::size_t way = 8192;
  constexpr std::size_t stagger = 584;
  constexpr std::size_t most_together = std::size_t{1} << 23;
  const std::size_t number = arrays_++;
  if (size_ < 4 * way) return Buffer(size_);
  const std::size_t stride = (size_ + way - 1) / way * way + way;
  const std::size_t together = std::clamp<std::size_t>(most_together / stride, 1, 8);
  if (number % together == 0) block_ = Buffer(together * stride);
  return block_.part(number % together * stride + number * stagger % way, size_);
}

Buffer Slots::take() {
  if (!spare_.empty()) {
    Buffer buffer = std::move(spare_.back());
    spare_.pop_back();
    return buffer;
  }
  Buffer buffer = new_array();
  if (masked_) std::fill_n(buffer.data(), size_, std::numeric_limits<double>::quiet_NaN());
  return buffer;
}

void Slots::give_back(Buffer& buffer) {
  if (buffer) spare_.push_back(std::exchange(buffer, Buffer()));
}

double* Slots::writable(Slot slot, int part) {
  Buffer& buffer = parts_.at(slot)[part];
  if (!buffer) buffer = take();
  return buffer.data();
}

void Slots::discard(Slot slot) {
  for (Buffer& buffer : parts_.at(slot)) give_back(buffer);
}

Operand Slots::operand(Slot slot, int part) const {
  if (slot == no_slot) return {};
  if (slot == last_stage) return {.last_stage_part = part};
  if (!parts_.at(slot)[0]) {
    throw std::logic_error("slot " + std::to_string(slot) + " is read before it is written");
  }
  return {.array = parts_[slot][part].data()};
}

ArrayCombination Slots::resolve(const Combination<double>& combination, int part) const {
  ArrayCombination resolved{.base = operand(combination.base(), part)};
  if (!combination.terms().empty()) resolved.origin = operand(combination.origin(), part);
  for (const auto& term : combination.terms()) {
    resolved.terms[resolved.count] = operand(term.slot, part);
    resolved.weights[resolved.count++] = term.weight;
  }
  return resolved;
}

}  // namespace frkc::detail::sweep
