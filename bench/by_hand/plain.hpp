// Plain loops, against which both the hand-written and the generated stages are checked.
#pragma once

#include <array>
#include <vector>

#include "model.hpp"

namespace bench {

using State = std::vector<double>;  ///< by field, z, y and x

/// The neighbour of a cell, or its ghost.
template <class Model>
double beside(const State& state, int cell, int axis, int sign) {
  constexpr int n = Model::cells;
  const int stride = std::array{1, n, n * n}[axis];
  const int place = cell / stride % n + sign;
  if (place >= 0 && place < n) return state[cell + sign * stride];
  if (Model::periodic) return state[cell - sign * (n - 1) * stride];
  return (sign < 0 ? Model::low_walls : Model::high_walls)[axis].ghost(state[cell]);
}

/// The Laplacian, times the square of a cell's width.
template <class Model>
double second_differences(const State& state, int cell) {
  double sum = 0;
  for (int axis = 0; axis < Model::dimensions; ++axis) {
    for (const int sign : {-1, 1}) sum += beside<Model>(state, cell, axis, sign) - state[cell];
  }
  return sum;
}

template <class Model>
State plain_stages(const Model& model, State state) {
  State older = state;
  State rates(state.size());
  for (int stage = 1; stage <= Model::stages; ++stage) {
    const auto [nu, h] = weights_of_stage<Model>(stage);
    model.rates(state, rates);
    for (std::size_t i = 0; i < state.size(); ++i) {
      older[i] = state[i] + nu * (older[i] - state[i]) + h * rates[i];
    }
    state.swap(older);
  }
  return state;
}

}  // namespace bench
