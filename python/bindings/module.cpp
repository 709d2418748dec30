// The extension module, which gathers the bindings.
#include "bindings.hpp"
#include "cli/program.hpp"
#include "interpreter_exit.hpp"

namespace frkc::python {

py::str text_of(const std::string& bytes) {
  return py::bytes(bytes).attr("decode")("utf-8", "backslashreplace");
}

}  // namespace frkc::python

PYBIND11_MODULE(_core, module) {
  frkc::python::watch_for_exit();
  module.attr("version") = FRKC_VERSION;
  module.def("run_program", [](const std::vector<std::string>& arguments) {
    return frkc::detail::cli::run_program(arguments);
  });
  frkc::python::bind_model(module);
  frkc::python::bind_scheme(module);
  frkc::python::bind_stepper(module);
}
