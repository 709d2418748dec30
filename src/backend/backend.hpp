// What a back end is: something that makes a lowered kernel run.
#pragma once

#include <memory>
#include <stdexcept>

#include "lower/instructions.hpp"

namespace frkc::detail::backend {

using lower::Code;
using lower::Instruction;
using lower::Loop;
using lower::PhaseCode;
using lower::Program;

/// The back end cannot serve on this machine.
class CompileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  /// Sets the function and the context of each of the layout's phases. They are good while the
  /// result, the kernel and the back end live. Throws CompileError, and then changes nothing.
  virtual std::shared_ptr<void> bind(const lower::Kernel& kernel, kernel::RowKernel& layout) = 0;
  [[nodiscard]] virtual bool can_run(const lower::Kernel& /*kernel*/) const { return true; }
  /// Whether bind() would take next to no time.
  [[nodiscard]] virtual bool has_ready(const lower::Kernel& /*kernel*/) const { return true; }
};

}  // namespace frkc::detail::backend
