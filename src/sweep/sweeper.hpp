// Running one sweep on all the tiles of a rank.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "sweep/sweep.hpp"
#include "sweep/wavefront.hpp"

namespace frkc::detail::sweep {

/// Runs sweeps over a rank's block: the halo exchange, and the tiles on their threads.
class Sweeper {
 public:
  Sweeper(const Domain& domain, const Coverage& cells, int fields)
      : domain_(domain), cells_(cells), fields_(fields) {}

  /// Collective. Takes at most the tiling's depth of stages; only cells of `region` reach the sink.
  /// `touched` names the arrays that the sink reads or writes, so that they can be fetched early.
  void run(const TiledKernel& tiled, std::span<const Stage<double>> stages,
           std::span<const Stream> streams, const Box& region, const RowSink& sink,
           std::span<const ArrayCombination> touched = {});

  [[nodiscard]] std::int64_t exchanges() const { return exchanges_; }

 private:
  [[nodiscard]] bool has_cells(const Box& tile) const;

  const Domain& domain_;
  const Coverage& cells_;
  int fields_;
  std::map<Index, Halo> halos_;
  Halo::Buffers buffers_;
  std::vector<double> uniforms_;
  std::vector<const double*> arrays_;
  std::vector<Box> tiles_;
  std::vector<Buffer> shells_;
  std::vector<Wavefront> wavefronts_;
  std::int64_t exchanges_ = 0;
};

}  // namespace frkc::detail::sweep
