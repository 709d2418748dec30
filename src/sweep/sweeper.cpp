#include "sweep/sweeper.hpp"

#include <algorithm>
#include <chrono>

#include "sweep/relay.hpp"
#include "sweep/team.hpp"
#include "sweep/wavefront.hpp"

namespace frkc::detail::sweep {

Sweeper::Sweeper(const Domain& domain, const Coverage& cells, int fields)
    : domain_(domain), cells_(cells), fields_(fields), relay_(std::make_unique<Relay>(domain)) {}

Sweeper::~Sweeper() = default;

void Sweeper::list_arrays(std::span<const Stream> streams,
                          std::span<const ArrayCombination> touched) {
  loaded_.clear();
  finished_.clear();
  for (const Stream& stream : streams) stream.values.list_arrays(loaded_);
  for (const ArrayCombination& combination : touched) combination.list_arrays(finished_);
  // In 2-D, the rows that were loaded are still in cache when they are finished.
  if (domain_.dimensions == 3) return;
  std::erase_if(finished_, [&](const double* array) { return std::ranges::count(loaded_, array); });
}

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
  list_arrays(streams, touched);
  const bool relay = region == domain_.block && relay_->cut(tiled, std::ssize(stages), tiles_);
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
                    loaded_,
                    finished_,
                    relay};
  if (!relay) {
    tiles_.clear();
    for (const Box& tile : tiled.tiling.tiles_for(stages.size())) {
      if (has_cells(tile.intersection(region))) tiles_.push_back(tile.intersection(region));
    }
    std::partition(tiles_.begin(), tiles_.end(),
                   [&](const Box& tile) { return sweep.is_inner(tile); });
  }
  const int threads = tiled.tiling.threads;
  shells_.resize(std::max(shells_.size(), tiles_.size()));
  wavefronts_.resize(std::max<std::size_t>(wavefronts_.size(), threads));
  if (std::ranges::any_of(streams, &Stream::overwritten)) {
    share_out(std::ssize(tiles_), threads, [&](std::int64_t tile, int thread) {
      wavefronts_[thread].save_shell(sweep, tiles_[tile], shells_[tile]);
    });
  }
  relay ? run_relay(sweep) : run_tiles(sweep);
}

void Sweeper::run_tiles(const Sweep& sweep) {
  const auto run_some = [&](std::int64_t first, std::int64_t end) {
    share_out(end - first, sweep.tiled.tiling.threads, [&](std::int64_t tile, int thread) {
      Wavefront& wavefront = wavefronts_[thread];
      wavefront.begin(sweep, tiles_[first + tile], shells_[first + tile]);
      wavefront.run_to_end(wavefront, thread);
    });
  };
  const std::int64_t inner =
      std::ranges::count_if(tiles_, [&](const Box& tile) { return sweep.is_inner(tile); });
  run_some(0, inner);
  if (sweep.halo.has_peers()) domain_.world->finish_exchange();
  run_some(inner, std::ssize(tiles_));
}

/// Each leg has its own wavefront, which waits between the two parts. No thread waits for another
/// within a part, so any number of them will do.
void Sweeper::run_relay(const Sweep& sweep) {
  const int legs = static_cast<int>(tiles_.size());
  share_out(legs, legs, [&](std::int64_t leg, int thread) {
    wavefronts_[leg].begin(sweep, tiles_[leg], shells_[leg]);
    wavefronts_[leg].run_first_rows(thread);
  });
  share_out(legs, legs, [&](std::int64_t leg, int thread) {
    const auto start = std::chrono::steady_clock::now();
    wavefronts_[leg].run_to_end(wavefronts_[(leg + 1) % legs], thread);
    relay_->note(leg,
                 std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  });
  relay_->learn();
}

}  // namespace frkc::detail::sweep
