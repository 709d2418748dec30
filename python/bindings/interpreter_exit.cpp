#include "interpreter_exit.hpp"

#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <thread>

namespace frkc::python {
namespace {

std::atomic<bool> exiting = false;
std::atomic<int> unfinished_work = 0;

void wait_for_work() {
  exiting = true;
  while (unfinished_work > 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

/// Guards a call of Python's C interface, which can be unwound only by the end of its thread.
struct SleepIfUnwound {
  ~SleepIfUnwound() {
    while (!returned) pause();
  }
  bool returned = false;
};

/// Not inlined, since a caller that is noexcept could abort before the guard's turn.
[[gnu::noinline]] void take_gil(PyThreadState* thread) {
  SleepIfUnwound guard;
  PyEval_RestoreThread(thread);
  guard.returned = true;
}

}  // namespace

void watch_for_exit() {
  exiting = false;
  // Python has few places for these. Without one, the C library's runs a little later.
  if (Py_AtExit(wait_for_work) != 0) std::atexit(wait_for_work);
  pthread_atfork(nullptr, nullptr, [] { unfinished_work = 0; });  // a child has no other threads
}

bool is_exiting() { return exiting; }

NativeWork::NativeWork() { ++unfinished_work; }
NativeWork::~NativeWork() { --unfinished_work; }

WithoutGil::~WithoutGil() { take_gil(thread_); }

py::object call(py::handle function, py::handle first, py::handle second) {
  SleepIfUnwound guard;
  PyObject* result =
      PyObject_CallFunctionObjArgs(function.ptr(), first.ptr(), second.ptr(), nullptr);
  guard.returned = true;
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

}  // namespace frkc::python
