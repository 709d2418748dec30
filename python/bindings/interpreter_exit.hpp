// Python may exit while a daemon thread is inside frkc. Before Python 3.14, it then ends that
// thread where it next asks for the GIL, by unwinding its stack, and C++ destructors abort or touch
// dead objects. Here the thread sleeps for ever instead, as it does in later versions.
#pragma once

#include <memory>

#include "bindings.hpp"

namespace frkc::python {

void watch_for_exit();
/// Once this holds, work should stop.
[[nodiscard]] bool is_exiting();

/// The process waits for these before it destroys its statics. Make one with the GIL held.
class NativeWork {
 public:
  NativeWork();
  NativeWork(const NativeWork&) = delete;
  NativeWork& operator=(const NativeWork&) = delete;
  ~NativeWork();
};

/// Calls a Python function, which may let the GIL go. A null argument ends the list.
py::object call(py::handle function, py::handle first, py::handle second = {});

/// In place of py::gil_scoped_release.
class WithoutGil {
 public:
  WithoutGil() : thread_(PyEval_SaveThread()) {}
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
  ~WithoutGil();

 private:
  PyThreadState* thread_;
};

/// Does work that may not outlive the process's statics, without the GIL.
template <class Work>
auto work_without_gil(Work work) {
  auto counted = std::make_unique<NativeWork>();
  const WithoutGil released;
  const auto until_done = std::move(counted);
  return work();
}

}  // namespace frkc::python
