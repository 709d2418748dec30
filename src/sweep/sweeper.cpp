#include "sweep/sweeper.hpp"

#include <algorithm>

#include "sweep/team.hpp"

namespace frkc::detail::sweep {

bool Sweeper::has_cells(const Box& tile) const {
  if (tile.empty()) return false;
  for (std::int64_t z = tile.begin[2]; z < tile.end[2]; ++z) {
    for (std::int64_t y = tile.begin[1]; y < tile.end[1]; ++y) {
      for (const Span& span : cells_.spans({0, y, z})) {
        if (span.begin < tile.end[0] && span.end > tile.begin[0]) return true;
      }
    }
  }
  return false;
}

void Sweeper::run(const TiledKernel& tiled, std::span<const Stage<double>> stages,
                  std::span<const Stream> streams, const Box& region, const RowSink& sink,
                  std::span<const ArrayCombination> touched) {
  const RowKernel& kernel = tiled.kernel;
  const Index depth = std::ssize(stages) * kernel.reach;
  const Halo& halo = halos_.try_emplace(depth, domain_, depth).first->second;
  if (halo.has_peers()) {
    halo.start(streams, fields_, tiled.tiling.threads, buffers_);
    ++exchanges_;
  }
  uniforms_.resize(stages.size() * kernel.uniform_count);
  for (std::size_t stage = 0; stage < stages.size(); ++stage) {
    kernel.set_uniforms(stages[stage], std::span(uniforms_).subspan(stage * kernel.uniform_count,
                                                                    kernel.uniform_count));
  }
  arrays_.clear();
  for (const Stream& stream : streams) stream.values.list_arrays(arrays_);
  const std::size_t loaded = arrays_.size();
  for (const ArrayCombination& combination : touched) combination.list_arrays(arrays_);
  const Sweep sweep{domain_,
                    tiled,
                    halo,
                    cells_,
                    fields_,
                    static_cast<int>(stages.size()),
                    streams,
                    uniforms_.data(),
                    buffers_.received.data(),
                    sink,
                    std::span(arrays_).first(loaded),
                    std::span(arrays_).subspan(loaded)};

  tiles_.clear();
  for (const Box& tile : tiled.tiling.tiles_for(stages.size())) {
    if (has_cells(tile.intersection(region))) tiles_.push_back(tile.intersection(region));
  }
  const auto is_inner = [&](const Box& tile) { return !halo.needs_peers(sweep.around(tile)); };
  const std::int64_t inner =
      std::partition(tiles_.begin(), tiles_.end(), is_inner) - tiles_.begin();
  const int threads = tiled.tiling.threads;
  shells_.resize(std::max(shells_.size(), tiles_.size()));
  wavefronts_.resize(std::max<std::size_t>(wavefronts_.size(), threads));

  if (std::any_of(streams.begin(), streams.end(), [](const Stream& s) { return s.overwritten; })) {
    share_out(std::ssize(tiles_), threads, [&](std::int64_t tile, int thread) {
      wavefronts_[thread].save_shell(sweep, tiles_[tile], shells_[tile]);
    });
  }
  const auto run_tiles = [&](std::int64_t first, std::int64_t end) {
    share_out(end - first, threads, [&](std::int64_t tile, int thread) {
      wavefronts_[thread].run(sweep, tiles_[first + tile], shells_[first + tile], thread);
    });
  };
  run_tiles(0, inner);
  if (halo.has_peers()) domain_.world->finish_exchange();
  run_tiles(inner, std::ssize(tiles_));
}

}  // namespace frkc::detail::sweep
