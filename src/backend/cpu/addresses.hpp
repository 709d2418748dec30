// How generated code finds its rows. `row` is the call's Arguments, and `x` counts bytes along it.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "backend/backend.hpp"

namespace frkc::detail::backend {

/// An address is a pointer for its y, plus an index for its array and z. So a band of rows in
/// several arrays needs about the sum of their numbers in registers, and not the product.
class Addresses {
 public:
  /// Of the rows and the uniforms that these instructions use.
  Addresses(std::span<const Instruction> instructions, const kernel::Routine& routine);

  /// Declarations for the start of a call.
  [[nodiscard]] const std::string& of_call() const { return of_call_; }
  /// Declares the indices at `x`.
  [[nodiscard]] std::string indices() const;
  /// Moves the indices on to the next vector; that of `x` is left to the caller.
  [[nodiscard]] std::string step() const;
  /// The address of a row's cells at `x`, or its first cell.
  [[nodiscard]] std::string cells(int row) const;
  [[nodiscard]] std::string start(int row) const;

 private:
  struct Place {
    int pointer = 0;
    int index = -1;  ///< none for `x` itself
  };
  void place_rows(std::vector<int> rows, const kernel::Routine& routine);
  /// Few indices stay in registers. Many are added up anew for each vector.
  [[nodiscard]] bool keeps_indices() const { return indices_.size() < 6; }

  std::string of_call_;
  std::map<int, Place> places_;
  std::vector<int> indices_;
};

}  // namespace frkc::detail::backend
