#include "sweep/tile_loader.hpp"

#include <algorithm>

namespace frkc::detail::sweep {

void TileLoader::begin(const Sweep& sweep, const Box& tile, std::vector<double>& shell) {
  sweep_ = &sweep;
  tile_ = tile;
  shell_ = &shell;
  shell_position_ = 0;
  runs_.clear();
  const Box around = sweep.around(tile);
  for (std::int64_t x = around.begin[0]; x < around.end[0]; x = runs_.back().end) {
    const std::int64_t stretch = sweep.halo.stretch_of(0, x);
    const bool own = x >= tile.begin[0] && x < tile.end[0];
    const std::int64_t limit = own                 ? tile.end[0]
                               : x < tile.begin[0] ? tile.begin[0]
                                                   : around.end[0];
    runs_.push_back({x, std::min(limit, sweep.halo.stretches(0)[stretch].end), stretch, own});
  }
}

template <class Visit>
void TileLoader::for_each_run(std::size_t stream, const Index& row, Visit visit) const {
  const std::span<const Span> spans = sweep_->tiled.coverage.spans(row);
  if (spans.empty()) return;
  const Halo& halo = sweep_->halo;
  const bool own_row = row[1] >= tile_.begin[1] && row[1] < tile_.end[1] &&
                       row[2] >= tile_.begin[2] && row[2] < tile_.end[2];
  Index stretch{0, halo.stretch_of(1, row[1]), halo.stretch_of(2, row[2])};
  for (const Run& run : runs_) {
    const std::int64_t begin = std::max(run.begin, spans.front().begin);
    const std::int64_t count = std::min(run.end, spans.back().end) - begin;
    if (count <= 0) continue;
    stretch[0] = run.stretch;
    const Halo::Patch& patch = halo.patch(stretch);
    const bool in_shell =
        sweep_->streams[stream].overwritten && patch.position < 0 && !(own_row && run.own);
    visit(patch, Index{begin, row[1], row[2]}, count, in_shell);
  }
}

Piece TileLoader::piece(const Halo::Patch& patch, const Index& cell, std::int64_t count,
                        int field) const {
  Index source = patch.source;
  for (int axis = 0; axis < 3; ++axis) source[axis] += cell[axis] - patch.box.begin[axis];
  const Box& block = sweep_->domain.block;
  return {field * block.cells() + block.offset(source), count};
}

void TileLoader::save_shell() {
  const Box around = sweep_->around(tile_);
  const std::size_t most = (around.cells() - tile_.cells()) * sweep_->fields *
                           std::count_if(sweep_->streams.begin(), sweep_->streams.end(),
                                         [](const Stream& stream) { return stream.overwritten; });
  if (most == 0) return;
  if (shell_->size() < most) {
    *shell_ = std::vector<double>();
    shell_->resize(most);
  }
  double* saved = shell_->data();
  for_each_row(around, [&](const Index& row) {
    for (std::size_t stream = 0; stream < sweep_->streams.size(); ++stream) {
      const auto save = [&](const Halo::Patch& patch, const Index& cell, std::int64_t count,
                            bool in_shell) {
        for (int field = 0; in_shell && field < sweep_->fields; ++field, saved += count) {
          sweep_->streams[stream].values.write(piece(patch, cell, count, field), saved);
        }
      };
      for_each_run(stream, row, save);
    }
  });
}

void TileLoader::load(std::size_t stream, const Index& row, double* target, std::int64_t origin,
                      std::int64_t field_stride) {
  const int fields = sweep_->fields;
  const auto copy = [&](const Halo::Patch& patch, const Index& cell, std::int64_t count,
                        bool in_shell) {
    for (int field = 0; field < fields; ++field) {
      double* to = target + field * field_stride + (cell[0] - origin);
      if (in_shell) {
        std::copy_n(shell_->data() + shell_position_, count, to);
        shell_position_ += count;
      } else if (patch.position >= 0) {
        const double* arrays = sweep_->received + patch.position * sweep_->streams.size() * fields;
        const double* array = arrays + (stream * fields + field) * patch.box.cells();
        std::copy_n(array + patch.box.offset(cell), count, to);
      } else {
        sweep_->streams[stream].values.write(piece(patch, cell, count, field), to);
      }
    }
  };
  for_each_run(stream, row, copy);
}

}  // namespace frkc::detail::sweep
