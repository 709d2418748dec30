// The tissue with a mask and fibres. Its diffusion is linear and all but symmetric, so four
// weights for each cell hold the tensor and the mask's edges. Rows are not folded, so that
// vectors outside the mask can be skipped.
#pragma once

#include <vector>

#include "../fibres.hpp"
#include "support/buffer.hpp"

namespace bench {

class TissueFibres : public Traits<Fibres::cells, 2> {
 public:
  static constexpr auto name = "tissue-fibres";
  static constexpr int stages = 14;
  static constexpr int fields = 2;
  static constexpr int rows = 2;
  static constexpr bool folded = false;
  static constexpr double step = 5e-5;

  TissueFibres() {
    std::fill_n(links_.data(), link_count, 0.0);
    State probe(field_size);
    const auto weight = [&](int x, int y, int i, int j) {
      probe[j * cells + i] = 1;
      const double response = Fibres::diffusion(probe, x, y);
      probe[j * cells + i] = 0;
      return response;
    };
    for (int y = 0; y < cells; ++y) {
      for (int x = 0; x < cells; ++x) {
        for (int link = 0; link < 4; ++link) {
          const int i = x + std::array{1, -1, 0, 1}[link];
          const int j = y + (link != east);
          if (!Fibres::inside(x, y) || !Fibres::inside(i, j)) continue;
          const double there = weight(x, y, i, j);
          const double back = weight(i, j, x, y);
          links(y)[4 * (x / lanes) + link][x % lanes] = there;
          if (std::abs(back - there) > 1e-10) leaks_[j].push_back({i, x, y - j, back - there});
        }
      }
    }
    for (int y = 1 - rows; y < cells; ++y) find_spans(y);
  }

  static void rates(const State& state, State& rates) {
    for (int i = 0; i < field_size; ++i) {
      const double v = state[i];
      const double w = state[field_size + i];
      rates[i] = Fibres::diffusion(state, i % cells, i / cells) + v * (1 - v) * (v - 0.1) - w;
      rates[field_size + i] = 0.01 * (v - 2 * w);
    }
  }

  void stage(const Band<TissueFibres>& band, Weights weights) const {
    for (const Span span : spans_[band.y + rows]) update(band, weights, span);
    for (int r = std::max(0, -band.y); r < std::min(rows, cells - band.y); ++r) {
      const auto v = [&](int x, int dy) { return band.current[r + 1 + dy][x / lanes][x % lanes]; };
      for (const auto [x, other_x, dy, weight] : leaks_[band.y + r]) {
        band.next[r][x / lanes][x % lanes] += weights.h * weight * (v(other_x, dy) - v(x, 0));
      }
    }
  }

 private:
  static constexpr int east = 0, north_west = 1, north = 2, north_east = 3;
  static constexpr int link_pitch = 4 * (vectors + 1);
  static constexpr int link_count = (cells + 2 * rows + 2) * link_pitch * lanes;

  struct Span {
    int first, end;  ///< vectors
  };
  /// The unsymmetric part of a link, where the ring touches the grid's walls.
  struct Leak {
    int x, other_x, dy;
    double weight;
  };

  [[nodiscard]] Vector* links(int y) const {
    return reinterpret_cast<Vector*>(links_.data()) + (y + rows + 1) * link_pitch;
  }

  void find_spans(int y) {
    std::vector<Span>& spans = spans_[y + rows];
    for (int x = 0; x < vectors; ++x) {
      bool any = false;
      for (int i = 0; i < rows * lanes; ++i) {
        any = any || Fibres::inside(x * lanes + i % lanes, y + i / lanes);
      }
      if (!any) continue;
      if (spans.empty() || spans.back().end < x) spans.push_back({x, x});
      ++spans.back().end;
    }
  }

  void update(const Band<TissueFibres>& band, Weights weights, Span span) const {
    constexpr int w_field = Band<TissueFibres>::pitch;
    const double nu = weights.nu;
    const double h = weights.h;
    const auto from_west = window<lanes - 1>;
    const auto from_east = window<1>;
    const Vector* const first_links = links(band.y);
    for (long x = span.first; x < span.end; ++x) {
      Vector left[rows + 2], v[rows + 2], right[rows + 2], next[rows][fields];
      unrolled<rows + 2>([&](int r) {
        v[r] = band.current[r][x];
        left[r] = from_west(band.current[r][x - 1], v[r]);
        right[r] = from_east(v[r], band.current[r][x + 1]);
      });
      unrolled<rows>([&](int r) {
        const Vector* own = first_links + r * link_pitch + 4 * x;
        const Vector* south = own - link_pitch;
        const Vector u = v[r + 1];
        const Vector w = band.current[r + 1][w_field + x];
        Vector rate = u * ((1.1 - u) * u - 0.1) - w;
        rate += own[east] * (right[r + 1] - u);
        rate += own[north_west] * (left[r + 2] - u);
        rate += own[north] * (v[r + 2] - u);
        rate += own[north_east] * (right[r + 2] - u);
        rate += from_west(own[east - 4], own[east]) * (left[r + 1] - u);
        rate += from_east(south[north_west], south[north_west + 4]) * (right[r] - u);
        rate += south[north] * (v[r] - u);
        rate += from_west(south[north_east - 4], south[north_east]) * (left[r] - u);
        next[r][0] = u + nu * (band.next[r][x] - u) + h * rate;
        next[r][1] = nu * band.next[r][w_field + x] + (1 - nu - 0.02 * h) * w + 0.01 * h * u;
      });
      unrolled<rows>([&](int r) {
        band.next[r][x] = next[r][0];
        band.next[r][w_field + x] = next[r][1];
      });
    }
  }

  frkc::detail::Buffer links_{link_count};
  std::array<std::vector<Span>, cells + rows> spans_;  ///< for the band from each row
  std::array<std::vector<Leak>, cells> leaks_;
};

}  // namespace bench
