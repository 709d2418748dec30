// frkc._core is private: python/frkc converts the arguments, and gives the results their form.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <span>
#include <string>

namespace frkc::python {

namespace py = pybind11;

/// An argument of this type is contiguous: any other is converted.
template <class T>
using Array = py::array_t<T, py::array::c_style>;

template <class T>
std::span<const T> values_of(const Array<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
Array<T> copy_of(std::span<const T> values) {
  Array<T> array(static_cast<py::ssize_t>(values.size()));
  std::copy(values.begin(), values.end(), array.mutable_data());
  return array;
}

/// A message may quote a path, which need not be UTF-8.
py::str text_of(const std::string& bytes);

void bind_model(py::module_& module);
void bind_scheme(py::module_& module);
void bind_stepper(py::module_& module);

}  // namespace frkc::python
