#include "sweep/slots.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>

namespace frkc::detail::sweep {

Buffer Slots::take() {
  if (!spare_.empty()) {
    Buffer buffer = std::move(spare_.back());
    spare_.pop_back();
    return buffer;
  }
  Buffer buffer(size_);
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
