// Decides which field's walls apply to a divergence or a Laplacian that stands in a helper.
//
// Outside any operator, a helper with no boundary is written out in the rate that uses it, and so
// meets that field's walls. But a helper that is one field's whole rate keeps that field's walls:
// the other rates borrow it.
#pragma once

#include <map>
#include <set>
#include <unordered_map>
#include <vector>

#include "model/meaning/boundary.hpp"

namespace frkc::detail::model {

class HelperTerms {
 public:
  struct Use {
    int field = 0;
    int sign = 1;
    bool in_array =
        false;  ///< inside an operand, or a helper with a boundary: the walls do not act
  };
  /// A divergence or a Laplacian, and the rates that hold it without borrowing it.
  struct Term {
    Expression node;
    std::set<int> fields;   ///< those that stand in it
    std::vector<Use> uses;  ///< the one that leads comes first
  };

  /// The draft's rates are as they were written.
  HelperTerms(Draft& draft, const std::vector<StatedBoundary>& walls);

  /// A rate with its helpers written out, but for those that it borrows.
  [[nodiscard]] const Expression& own_rate(int field) const { return own_rates_[field]; }
  /// Writes out the borrowed ones, tied to their fields' walls.
  [[nodiscard]] Expression with_borrowed(const Expression& own_rate) const;
  /// The sign from which a term finds upstream, if it enters the rate of `field` with `sign`.
  [[nodiscard]] int upwind_sign(const Expression& term, int field, int sign) const;
  /// Ties the helpers themselves, so that probes and operands see the value that the rates do.
  void tie_arrays();

  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }

 private:
  [[nodiscard]] bool is_plain(const Expression& array) const;
  [[nodiscard]] bool borrows(int field, const Expression& array) const;
  [[nodiscard]] Expression without_borrowed(int field) const;
  void note_uses(int field);
  void note_use(const Expression& node, const Use& use);

  Draft& draft_;
  Equations& equations_;
  std::size_t array_count_;
  std::map<int, std::vector<int>> owners_;  ///< for an array, the fields whose whole rate it is
  std::set<int> borrowing_nothing_;
  std::vector<Expression> own_rates_;
  std::vector<Term> terms_;
  std::unordered_map<Expression, std::size_t> term_numbers_;
};

}  // namespace frkc::detail::model
