#include "engine/fixed_arrays.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "backend/interpreter/interpreter.hpp"
#include "lower/uniforms.hpp"
#include "support/random.hpp"

namespace frkc::detail::engine {
namespace {

using namespace lower;

/// By Box and Muller's transform.
double normal_random(std::uint64_t key, std::uint64_t cell) {
  const double radius = std::sqrt(-2 * std::log(1 - counted_random(key, 2 * cell)));
  return radius * std::cos(2 * std::numbers::pi * counted_random(key, 2 * cell + 1));
}

}  // namespace

std::shared_ptr<const kernel::FixedArray> FixedArrays::get(Id node, const Box& box) {
  auto array = std::make_shared<kernel::FixedArray>();
  std::int64_t size = 1;
  for (int axis = 0; axis < 3; ++axis) {
    if ((graph_[node].axes >> axis & 1) == 0) continue;
    array->box.begin[axis] = box.begin[axis];
    array->box.end[axis] = box.end[axis];
    array->stride[axis] = size;
    size *= box.extent(axis);
  }
  if (auto known = known_[node].lock()) {
    if (known->box.intersection(array->box) == array->box) return known;
  }
  array->values.reserve(size);
  const Box cells = domain_.clipped(array->box);
  if (graph_[node].op == Op::data) {
    read(graph_[node].index, cells, *array);
  } else if (graph_[node].op == Op::given) {
    if (!cells.empty()) graph_.filler(graph_[node].index)(cells, *array);
  } else if (graph_[node].operands.empty() && !graph_[node].uniform()) {
    generate(graph_[node], cells, *array);
  } else {
    compute(node, cells, *array);
  }
  known_[node] = array;
  return array;
}

/// One read of each part of the grid that the box covers, however often it wraps round.
void FixedArrays::read(int index, const Box& box, kernel::FixedArray& array) const {
  std::array<std::vector<std::pair<std::int64_t, std::int64_t>>, 3> ranges;
  for (int axis = 0; axis < 3; ++axis) {
    const std::int64_t cells = domain_.cells[axis];
    const std::int64_t first = domain_.wrapped(axis, box.begin[axis]);
    const std::int64_t end = first + box.extent(axis);
    if (box.extent(axis) >= cells) {
      ranges[axis] = {{0, cells}};
    } else {
      ranges[axis] = {{first, std::min(end, cells)}};
      if (end > cells) ranges[axis].emplace_back(0, end - cells);
    }
  }
  std::vector<double> values;
  const auto spread = [&](const Box& part) {
    values.resize(part.cells());
    read_data_(index, part, values);
    sweep::for_each_row(box, [&](Index cell) {
      Index source{0, domain_.wrapped(1, cell[1]), domain_.wrapped(2, cell[2])};
      for (; cell[0] < box.end[0]; ++cell[0]) {
        source[0] = domain_.wrapped(0, cell[0]);
        const Box one = box_of_cell(source);
        if (!one.intersection(part).empty()) array.at(cell) = values[part.offset(source)];
      }
    });
  };
  for (const auto& z : ranges[2]) {
    for (const auto& y : ranges[1]) {
      for (const auto& x : ranges[0])
        spread({{x.first, y.first, z.first}, {x.second, y.second, z.second}});
    }
  }
}

void FixedArrays::generate(const Node& node, const Box& box, kernel::FixedArray& array) const {
  sweep::for_each_row(box, [&](Index cell) {
    for (; cell[0] < box.end[0]; ++cell[0]) {
      double& value = array.at(cell);
      if (node.op == Op::cell_number) {
        value = double(domain_.wrapped(node.index, cell[node.index]));
      } else if (node.op == Op::uniform_random) {
        value = counted_random(node.bits, domain_.number(cell));
      } else {
        value = normal_random(node.bits, domain_.number(cell));
      }
    }
  });
}

void FixedArrays::compute(Id root, const Box& box, kernel::FixedArray& array) {
  Uniforms uniforms(graph_, tables_);
  std::vector<Id> inputs;
  const Storage storage{
      .holds =
          [&](Id id) {
            const Node& node = graph_[id];
            const bool smaller = node.fixed() && node.axes != graph_[root].axes;
            return node.fixed() && (node.operands.empty() || (smaller && node.op != Op::edge));
          },
      .array =
          [&](Id id) {
            return kernel::RowReference{kernel::Role::fixed, place_in(inputs, id)};
          },
      .uniform = [&](Id id) { return uniforms.add(id); }};
  AssembledPhase phase = assemble(graph_, {{root, {kernel::Role::next}}}, storage);
  phase.code.tables = &tables_;

  std::vector<std::shared_ptr<const kernel::FixedArray>> arrays;
  arrays.reserve(inputs.size());
  for (const Id input : inputs)
    arrays.push_back(get(input, sweep::grown(box, farthest_read(phase.reads, input))));
  std::vector<double> numbers(uniforms.size());
  uniforms.evaluate({}, numbers);

  const kernel::Span span{box.begin[0], box.end[0], kernel::Walls::any};
  const backend::InterpretedPhase interpreted(phase.code, false);
  constexpr std::int64_t only_plane = 0;
  std::vector<kernel::Cursor> data(phase.rows.size(), {nullptr, &only_plane});
  sweep::for_each_row(box, [&](const Index& cell) {
    for (std::size_t i = 0; i < data.size(); ++i) {
      const kernel::RowReference& row = phase.rows[i];
      const kernel::FixedArray& from = row.role == kernel::Role::fixed ? *arrays[row.index] : array;
      data[i].base = &from.at({cell[0], cell[1] + row.dy, cell[2] + row.dz});
    }
    backend::interpret({{.cursors = data.data(),
                         .uniforms = numbers.data(),
                         .context = &interpreted,
                         .first_span = &span,
                         .end_span = &span + 1,
                         .origin = span.begin,
                         .begin = span.begin,
                         .end = span.end}});
  });
}

}  // namespace frkc::detail::engine
