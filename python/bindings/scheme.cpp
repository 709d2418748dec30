// The factorized schemes in Python.
#include <frkc/scheme.hpp>

#include "bindings.hpp"
#include "interpreter_exit.hpp"

namespace frkc::python {

void bind_scheme(py::module_& module) {
  using Complex = std::complex<double>;
  py::class_<Scheme>(module, "Scheme")
      .def(py::init([](int order, int segments, std::optional<double> gamma, double damping) {
        return work_without_gil([&] { return Scheme(order, segments, {gamma, damping}); });
      }))
      .def("facts",
           [](const Scheme& scheme) {
             using namespace py::literals;
             return py::dict("order"_a = scheme.order(), "segments"_a = scheme.segments(),
                             "gamma"_a = scheme.gamma(), "damping"_a = scheme.damping(),
                             "beta"_a = scheme.beta(), "stable"_a = scheme.stable(),
                             "pattern"_a = copy_of(scheme.pattern()),
                             "stages"_a = copy_of(scheme.stages()));
           })
      .def("amplification",
           [](const Scheme& scheme) {
             return work_without_gil([&] { return scheme.amplification(); });
           })
      .def("stability", [](const Scheme& scheme, const Array<Complex>& points) {
        Array<Complex> values = copy_of(values_of(points));
        for (Complex& z : std::span(values.mutable_data(), values.size())) z = scheme.stability(z);
        return values;
      });
}

}  // namespace frkc::python
