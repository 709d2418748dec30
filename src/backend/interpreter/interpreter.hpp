// The back end that needs no compiler, and that generated code is tested against.
#pragma once

#include "backend/backend.hpp"

namespace frkc::detail::backend {

/// Runs a phase one instruction at a time over many cells, rounding each operation as it is
/// written. The spans may be of any length, and the row's context is a PhaseCode.
void interpret(const kernel::Row& row);

/// It gives the same bits as generated code, so either can take over from the other in a run.
class InterpreterBackend final : public Backend {
 public:
  std::shared_ptr<void> bind(const lower::Kernel& kernel, kernel::RowKernel& layout) override;
};

}  // namespace frkc::detail::backend
