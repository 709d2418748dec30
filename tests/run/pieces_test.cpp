#include "parallel/pieces.hpp"

#include <gtest/gtest.h>

#include <random>

namespace {

using frkc::detail::Box;
using frkc::detail::Index;

/// The place in the whole array of each of the box's cells, in order.
std::vector<std::int64_t> places_in(const Index& cells, const Box& box) {
  std::vector<std::int64_t> places;
  for (std::int64_t z = box.begin[2]; z < box.end[2]; ++z) {
    for (std::int64_t y = box.begin[1]; y < box.end[1]; ++y) {
      for (std::int64_t x = box.begin[0]; x < box.end[0]; ++x) {
        places.push_back(x + cells[0] * (y + cells[1] * z));
      }
    }
  }
  return places;
}

TEST(Pieces, AndStretchesCoverABoxInOrder) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 2000; ++trial) {
    Index cells{};
    Box box;
    for (int axis = 0; axis < 3; ++axis) {
      box.begin[axis] = random() % 2;
      box.end[axis] = box.begin[axis] + random() % 5;
      cells[axis] = box.end[axis] + random() % 2;
    }
    const std::int64_t most = 1 + random() % 40;
    std::vector<std::int64_t> places;
    for (const Box& piece : frkc::detail::pieces(box, most)) {
      ASSERT_LE(piece.cells(), most);
      const std::int64_t before = box.offset(piece.begin);
      for_each_stretch(cells, piece,
                       [&](std::int64_t place, std::int64_t first, std::int64_t length) {
                         EXPECT_EQ(before + first, std::ssize(places));
                         while (length-- > 0) places.push_back(place++);
                       });
    }
    ASSERT_EQ(places, places_in(cells, box));
  }
}

}  // namespace
