#include "run/checksum.hpp"

#include <array>
#include <bit>

#include "parallel/pieces.hpp"
#include "support/hash.hpp"

namespace frkc::detail::run {

void Checksum::add(const Index& cells, const Box& box, std::span<const double> values) {
  for_each_stretch(cells, box, [&](std::int64_t place, std::int64_t first, std::int64_t length) {
    for (const double value : values.subspan(first, length)) {
      sum_ += split_mix(std::bit_cast<std::uint64_t>(value), place++);
    }
  });
}

std::uint64_t Checksum::total(Communicator& world) const {
  // In halves, whose signed sums cannot overflow.
  std::array<std::int64_t, 2> halves{static_cast<std::int64_t>(sum_ & 0xffffffff),
                                     static_cast<std::int64_t>(sum_ >> 32)};
  world.sum(halves);
  return halves[0] + (static_cast<std::uint64_t>(halves[1]) << 32);
}

std::uint64_t Checksum::of(std::string_view bytes) {
  std::uint64_t sum = 0;
  std::uint64_t place = 0;
  for (const unsigned char byte : bytes) sum += split_mix(byte, place++);
  return sum;
}

}  // namespace frkc::detail::run
