#pragma once

/// The module rangefold._core: the C++ API as it is, for the Python files of the package to wrap.
/// Whatever may take long runs without the GIL. Start at module.cpp, or for what users call at
/// ../rangefold/__init__.py.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <utility>
#include <vector>

namespace rangefold::python {

namespace nb = nanobind;

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

template <class T>
using Vector = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

/// A NumPy array that owns the numbers.
template <class T>
nb::ndarray<nb::numpy, T> to_numpy(std::vector<T> numbers) {
  auto held = std::make_unique<std::vector<T>>(std::move(numbers));
  const nb::capsule owner(held.get(),
                          [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
  std::vector<T>& owned = *held.release();
  return nb::ndarray<nb::numpy, T>(owned.data(), {owned.size()}, owner);
}

template <class Work>
auto without_gil(Work&& work) {
  const nb::gil_scoped_release release;
  return work();
}

void bind_options(nb::module_& module);
void bind_boxes(nb::module_& module);
void bind_streams(nb::module_& module);
void bind_reading(nb::module_& module);
void bind_writing(nb::module_& module);

}  // namespace rangefold::python
