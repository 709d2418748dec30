// Running one sweep on all the tiles of a rank.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "sweep/halo.hpp"
#include "sweep/tiled_kernel.hpp"

namespace frkc::detail::sweep {

class Relay;
struct Sweep;
class Wavefront;

/// Runs sweeps over a rank's block: the halo exchange, and the tiles on their threads.
class Sweeper {
 public:
  Sweeper(const Domain& domain, const Coverage& cells, int fields);
  Sweeper(const Sweeper&) = delete;
  Sweeper& operator=(const Sweeper&) = delete;
  ~Sweeper();

  /// Collective. Takes at most the tiling's depth of stages; only cells of `region` reach the sink.
  /// `touched` names the arrays that the sink reads or writes, so that they can be fetched early.
  void run(const TiledKernel& tiled, std::span<const Stage<double>> stages,
           std::span<const Stream> streams, const Box& region, const RowSink& sink,
           std::span<const ArrayCombination> touched = {});

  [[nodiscard]] std::int64_t exchanges() const { return exchanges_; }

 private:
  [[nodiscard]] bool has_cells(const Box& tile) const;
  void list_arrays(std::span<const Stream> streams, std::span<const ArrayCombination> touched);
  void run_tiles(const Sweep& sweep);
  void run_relay(const Sweep& sweep);

  const Domain& domain_;
  const Coverage& cells_;
  int fields_;
  std::map<Index, Halo> halos_;
  Halo::Buffers buffers_;
  std::vector<double> uniforms_;
  std::vector<const double*> loaded_;
  std::vector<const double*> finished_;
  std::vector<Box> tiles_;
  std::vector<Buffer> shells_;
  std::vector<Wavefront> wavefronts_;
  std::unique_ptr<Relay> relay_;
  std::int64_t exchanges_ = 0;
};

}  // namespace frkc::detail::sweep
