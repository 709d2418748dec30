#include "run/checksum.hpp"

#include <array>
#include <bit>

#include "parallel/pieces.hpp"

namespace frkc::detail::run {
namespace {

/// SplitMix64 (Steele, Lea and Flood, 2014), seeded with the bits, at its place in the sequence.
std::uint64_t scrambled(std::uint64_t bits, std::uint64_t place) {
  bits += (place + 1) * 0x9e3779b97f4a7c15;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
  return bits ^ bits >> 31;
}

}  // namespace

void Checksum::add(const Index& cells, const Box& box, std::span<const double> values) {
  for_each_stretch(cells, box, [&](std::int64_t place, std::int64_t first, std::int64_t length) {
    for (const double value : values.subspan(first, length)) {
      sum_ += scrambled(std::bit_cast<std::uint64_t>(value), place++);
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
  for (const unsigned char byte : bytes) sum += scrambled(byte, place++);
  return sum;
}

}  // namespace frkc::detail::run
