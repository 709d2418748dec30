// The pass that multiplies out the weights of a stage and the constants of a model.
#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "lower/conservation.hpp"
#include "lower/passes.hpp"

namespace frkc::detail::lower {
namespace {

/// In the order in which keys first come, which unlike their numbers depends on the formula alone.
template <class Item>
using InOrder = std::vector<std::pair<Id, Item>>;

template <class Item>
Item& entry(InOrder<Item>& list, Id key) {
  const auto found = std::ranges::find(list, key, &std::pair<Id, Item>::first);
  return (found == list.end() ? list.emplace_back(key, Item()) : *found).second;
}

/// A sum of uniform nodes, each times a number.
using Weight = InOrder<double>;

/// The product less one occurrence of the factor, if it has one near its top. A high power has
/// too many paths to search them all.
std::optional<Value> without(Value factor, Value product, int depth = 6) {
  if (product.id == factor.id) return product.number(1);
  if (depth == 0 || !product.node().is(Function::multiply)) return std::nullopt;
  const Value a = product.with(product.node().operands[0]);
  const Value b = product.with(product.node().operands[1]);
  if (const std::optional<Value> rest = without(factor, a, depth - 1)) return *rest * b;
  if (const std::optional<Value> rest = without(factor, b, depth - 1)) return a * *rest;
  return std::nullopt;
}

/// Those that each cell computes.
std::ptrdiff_t count_products(const Formulas& formulas) {
  const Graph& graph = *formulas[0].graph;
  std::vector<Id> roots;
  for (const Value formula : formulas) roots.push_back(formula.id);
  return std::ranges::count_if(graph.reachable(roots), [&](Id id) {
    return graph[id].stateful && graph[id].is(Function::multiply);
  });
}

/// A field's formula as a sum of weights times terms. Only sums that hold the field's own value are
/// taken apart, so that a weight's rounding is relative to that value. Others stay as they are
/// written: a sum of neighbours treats both sides alike, and T - 300 is exact near 300.
class LinearForm {
 public:
  LinearForm(Value formula, int field) : one_(formula.number(1)), field_(field) {
    for (const Id id : formula.graph->reachable({formula.id})) {
      if (is_linear_in_field(formula.with(id))) linear_.insert(id);
    }
    add(formula, 1, one_);
  }

  [[nodiscard]] bool holds_field() const { return holds_field_; }

  /// The terms that have the factor `common`, if that is one of them, become a single product.
  [[nodiscard]] Value sum(std::optional<Value> common = {}) const {
    Value total = one_.number(0);
    std::vector<std::pair<Weight, Value>> groups;
    const auto group_of = [&](const Weight& weight) {
      return std::ranges::find_if(groups, [&](const auto& group) {
        return std::ranges::is_permutation(group.first, weight);
      });
    };
    for (const auto& [id, weight] : terms_) {
      if (id == one_.id) {
        total = value_of(weight);
      } else if (const auto same = group_of(weight); same != groups.end()) {
        same->second = same->second + one_.with(id);
      } else if (const auto opposite = group_of(negated(weight)); opposite != groups.end()) {
        opposite->second = opposite->second - one_.with(id);
      } else {
        groups.emplace_back(weight, one_.with(id));
      }
    }
    // The costliest terms are ready last.
    std::ranges::stable_sort(groups, {},
                             [](const auto& group) { return group.second.node().cost; });
    const auto is_common = [&](const auto& group) { return group.second.id == common->id; };
    if (common && std::ranges::none_of(groups, is_common)) common.reset();
    Value shared = one_.number(0);
    std::size_t last_shared = 0;
    std::vector<Value> products;
    for (const auto& [weight, terms] : groups) {
      const std::optional<Value> rest = common ? without(*common, terms) : std::nullopt;
      if (rest) {
        shared = shared + value_of(weight) * *rest;
        last_shared = products.size();
      } else {
        products.push_back(value_of(weight) * terms);
      }
    }
    if (common) products.insert(products.begin() + last_shared, *common * shared);
    for (const Value product : products) total = total + product;
    return total;
  }

 private:
  static Weight negated(Weight weight) {
    for (auto& [id, number] : weight) number = -number;
    return weight;
  }

  /// A stage's own weights come first, so they cancel exactly where it only evaluates the rates.
  [[nodiscard]] Value value_of(const Weight& weight) const {
    Value sum = one_.number(0);
    for (const auto& [id, number] : weight) sum = sum + number * one_.with(id);
    return sum;
  }

  /// The uniform factor of a product, and then the other.
  static std::optional<std::pair<Value, Value>> scaled(Value value) {
    if (!value.node().is(Function::multiply)) return std::nullopt;
    const Value a = value.with(value.node().operands[0]);
    const Value b = value.with(value.node().operands[1]);
    if (a.node().uniform()) return {{a, b}};
    return b.node().uniform() ? std::optional(std::pair{b, a}) : std::nullopt;
  }

  [[nodiscard]] bool is_linear_in_field(Value value) const {
    const Node& node = value.node();
    if (node.op == Op::input) return node.role == kernel::Role::current && node.index == field_;
    if (const auto product = scaled(value)) return linear_.contains(product->second.id);
    return (node.is(Function::add) || node.is(Function::subtract)) &&
           (linear_.contains(node.operands[0]) || linear_.contains(node.operands[1]));
  }

  void add(Value value, double number, Value factor) {
    const Node& node = value.node();
    if (node.uniform()) {
      entry(entry(terms_, one_.id), (factor * value).id) += number;
    } else if (const auto product = scaled(value)) {
      const std::optional<double> constant = value.graph->value_of(product->first.id);
      add(product->second, number * constant.value_or(1),
          constant ? factor : factor * product->first);
    } else if (node.op == Op::input || !linear_.contains(value.id)) {
      holds_field_ |= linear_.contains(value.id);
      entry(entry(terms_, value.id), factor.id) += number;
    } else {
      add(value.with(node.operands[0]), number, factor);
      add(value.with(node.operands[1]), node.is(Function::add) ? number : -number, factor);
    }
  }

  Value one_;
  int field_;
  std::set<Id> linear_;
  InOrder<Weight> terms_;
  bool holds_field_ = false;
};

}  // namespace

std::vector<bool> fields_to_merge(const Formulas& rates) {
  // In a long formula the few operations saved do not count. The cost also bounds the work here.
  constexpr int most_cost = 200;
  int cost = 0;
  for (const Value& rate : rates) cost += rate.node().cost;
  std::vector<bool> chosen(rates.size());
  if (cost > most_cost) return chosen;
  const std::vector<bool> conserved = conserved_fields(rates);
  for (int field = 0; field < std::ssize(rates); ++field) {
    chosen[field] = !conserved[field] && LinearForm(rates[field], field).holds_field();
  }
  return chosen;
}

Formulas merge_linear_terms(Formulas formulas, const std::vector<bool>& fields) {
  std::map<int, LinearForm> forms;
  for (int field = 0; field < std::ssize(fields); ++field) {
    if (fields[field]) forms.try_emplace(field, formulas[field], field);
  }
  if (forms.empty()) return formulas;
  Graph& graph = *formulas[0].graph;
  for (const auto& [field, form] : forms) formulas[field] = form.sum();
  // Taking out a factor saves a product, unless it splits one that the fields share.
  const auto try_factors = [&](auto factor_for) {
    Formulas tried = formulas;
    for (const auto& [field, form] : forms)
      tried[field] = form.sum(input(graph, factor_for(field)));
    if (count_products(tried) < count_products(formulas)) formulas = std::move(tried);
  };
  try_factors([](int own) { return own; });
  for (const auto& form : forms) try_factors([&](int /*own*/) { return form.first; });
  return formulas;
}

}  // namespace frkc::detail::lower
