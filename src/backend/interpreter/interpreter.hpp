// The back end that needs no compiler, and that generated code is tested against.
#pragma once

#include "backend/backend.hpp"

namespace frkc::detail::backend {

/// Runs a phase one instruction at a time over many cells. The row's context is a PhaseCode.
void interpret(const kernel::Row& row);

class InterpreterBackend final : public Backend {
 public:
  std::shared_ptr<void> bind(const lower::Kernel& kernel, kernel::RowKernel& layout) override {
    for (std::size_t phase = 0; phase < layout.phases.size(); ++phase) {
      layout.phases[phase].run = interpret;
      layout.phases[phase].context = &kernel.code[phase];
    }
    return nullptr;
  }
};

}  // namespace frkc::detail::backend
