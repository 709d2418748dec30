#include "model/meaning/helper_terms.hpp"

#include <algorithm>
#include <utility>

#include "model/analysis/terms.hpp"

namespace frkc::detail::model {
namespace {

Expression tied_to(int field, const Expression& term, int sign) {
  Node node = *oriented(term, sign);
  node.walls_of = field;
  return make(std::move(node));
}

}  // namespace

HelperTerms::HelperTerms(Draft& draft, const std::vector<StatedBoundary>& walls)
    : draft_(draft), equations_(draft.model.equations), array_count_(equations_.arrays.size()) {
  const int count = static_cast<int>(walls.size());
  for (int field = 0; field < count; ++field) {
    const Expression& rate = equations_.fields[field].rate;
    if (is_plain(rate)) owners_[rate->index].push_back(field);
  }
  for (int field = 0; field < count; ++field) {
    // A stated flux needs a term to act on.
    if (walls[field].flux && !holds(without_borrowed(field), conservative_kinds)) {
      borrowing_nothing_.insert(field);
    }
    own_rates_.push_back(without_borrowed(field));
    note_uses(field);
  }
  for (Term& term : terms_) {
    std::stable_partition(term.uses.begin(), term.uses.end(),
                          [&](const Use& use) { return term.fields.contains(use.field); });
  }
}

bool HelperTerms::is_plain(const Expression& array) const {
  return array->kind == Kind::array && draft_.default_ghosts.contains(array->index) &&
         holds(array, Kind::field);
}

bool HelperTerms::borrows(int field, const Expression& array) const {
  const auto found = owners_.find(array->index);
  if (found == owners_.end() || borrowing_nothing_.contains(field)) return false;
  const std::vector<int>& owners = found->second;
  if (std::ranges::count(owners, field) > 0) return false;
  // A field that only records how another one spreads must not take that one's walls away.
  const std::set<int> moved =
      fields_in(equations_, all_of_kinds(written_out(array, equations_), conservative_kinds));
  return !moved.contains(field) ||
         std::ranges::any_of(owners, [&](int owner) { return moved.contains(owner); });
}

Expression HelperTerms::without_borrowed(int field) const {
  return written_out(equations_.fields[field].rate, [&](const Expression& array) {
    const bool own = is_plain(array) && !borrows(field, array);
    return own ? equations_.arrays[array->index].value : nullptr;
  });
}

void HelperTerms::note_uses(int field) {
  static_cast<void>(rewrite_signed(own_rates_[field], [&](const Expression& term, int sign) {
    note_use(term, {.field = field, .sign = sign});
    return term;
  }));
  std::set<int> entered;
  const Visitor enter = [&](const Expression& e) {
    if (e->kind != Kind::array || !entered.insert(e->index).second || borrows(field, e)) return;
    const Expression& value = equations_.arrays[e->index].value;
    for (const Expression& term : all_of_kinds(value, conservative_kinds)) {
      note_use(term, {.field = field, .in_array = true});
    }
    visit({value}, enter);
  };
  visit({own_rates_[field]}, enter);
}

void HelperTerms::note_use(const Expression& node, const Use& use) {
  const auto [place, is_new] = term_numbers_.try_emplace(node, terms_.size());
  if (is_new) terms_.push_back({.node = node, .fields = fields_in(equations_, {node})});
  terms_[place->second].uses.push_back(use);
}

Expression HelperTerms::with_borrowed(const Expression& own_rate) const {
  return written_out(own_rate, [&](const Expression& array) -> Expression {
    if (!is_plain(array)) return nullptr;
    const int owner = owners_.at(array->index).front();
    return rewrite_signed(own_rates_[owner], [&](const Expression& term, int sign) {
      return tied_to(owner, term, upwind_sign(term, owner, sign));
    });
  });
}

/// Only the rate of what is carried says which way it goes.
int HelperTerms::upwind_sign(const Expression& term, int field, int sign) const {
  const auto found = term_numbers_.find(term);
  if (found == term_numbers_.end()) return sign;
  const Term& known = terms_[found->second];
  const Use& leader = known.uses.front();
  const bool follows = !known.fields.contains(field) && known.fields.contains(leader.field);
  return follows ? leader.sign : sign;
}

void HelperTerms::tie_arrays() {
  const Rewrite tie = [&](const Expression& e) -> Expression {
    const auto found = term_numbers_.find(e);
    if (found == term_numbers_.end()) return nullptr;
    const std::vector<Use>& uses = terms_[found->second].uses;
    if (std::ranges::any_of(uses, &Use::in_array)) return e;
    return tied_to(uses.front().field, e, uses.front().sign);
  };
  for (std::size_t array = 0; array < array_count_; ++array) {
    equations_.arrays[array].value = replace(equations_.arrays[array].value, tie);
  }
}

}  // namespace frkc::detail::model
