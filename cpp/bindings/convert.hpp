// Conversions between NumPy arrays and the core's types, and the GIL.
#pragma once

#include <pybind11/gil_safe_call_once.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <array>
#include <chrono>
#include <memory>
#include <utility>
#include <vector>

#include "camfence/coverage.hpp"
#include "camfence/schedule.hpp"
#include "camfence/site.hpp"
#include "camfence/types.hpp"

namespace camfence::bindings {

namespace py = pybind11;

// Without forcecast, NumPy refuses any conversion that would lose a value.
template <class T>
using Array = py::array_t<T, py::array::c_style>;

template <class T>
Span<T> view(const Array<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

template <std::size_t kCount>
std::array<Span<double>, kCount> rows_of(const Array<double>& table) {
  if (table.ndim() != 2 || table.shape(0) != kCount) throw py::value_error("a row is missing");
  const auto size = static_cast<std::size_t>(table.shape(1));
  std::array<Span<double>, kCount> rows;
  for (std::size_t i = 0; i < kCount; ++i) rows[i] = {table.data() + i * size, size};
  return rows;
}

inline bool is_aligned(const py::array& array) {
  return (array.flags() & py::detail::npy_api::NPY_ARRAY_ALIGNED_) != 0;
}

template <class NumpyArray>
NumpyArray read_only(NumpyArray array) {
  py::detail::array_proxy(array.ptr())->flags &= ~py::detail::npy_api::NPY_ARRAY_WRITEABLE_;
  return array;
}

// Hands a vector's memory to NumPy, read-only.
template <class T, class Allocator>
py::array_t<T> to_array(std::vector<T, Allocator>&& values) {
  using Vector = std::vector<T, Allocator>;
  auto held = std::make_unique<Vector>(std::move(values));
  const py::capsule owner(held.get(), [](void* p) { delete static_cast<Vector*>(p); });
  const Vector* kept = held.release();
  return read_only(py::array_t<T>(static_cast<py::ssize_t>(kept->size()), kept->data(), owner));
}

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
  return {view(array).begin(), view(array).end()};
}

}  // namespace camfence::bindings

// The core's Shifts are camfence.model.shifts.Shifts in Python. They are copied on the way in, and
// hand their memory over on the way out.
template <>
struct pybind11::detail::type_caster<camfence::Shifts> {
  PYBIND11_TYPE_CASTER(camfence::Shifts, const_name("Shifts"));

  bool load(handle given, bool /*convert*/) {
    using namespace camfence::bindings;
    if (!isinstance(given, python_type())) return false;
    value.k = given.attr("k").cast<int>();
    value.durations = to_vector(given.attr("durations").cast<Array<double>>());
    value.offsets = to_vector(given.attr("offsets").cast<Array<std::int64_t>>());
    value.cameras = to_vector(given.attr("cameras").cast<Array<camfence::Index>>());
    return true;
  }

  static handle cast(camfence::Shifts shifts, return_value_policy /*policy*/, handle /*parent*/) {
    using camfence::bindings::to_array;
    return python_type()(to_array(std::move(shifts.durations)), to_array(std::move(shifts.offsets)),
                         to_array(std::move(shifts.cameras)), shifts.k)
        .release();
  }

 private:
  static const object& python_type() {
    PYBIND11_CONSTINIT static gil_safe_call_once_and_store<object> stored;
    const auto find = [] {
      return object(module_::import("camfence.model.shifts").attr("Shifts"));
    };
    return stored.call_once_and_store_result(find).get_stored();
  }
};

namespace camfence::bindings {

inline py::tuple to_tuple(Schedule&& schedule) {
  return py::make_tuple(std::move(schedule.shifts), schedule.lifetime,
                        to_array(std::move(schedule.bottleneck)));
}

inline py::tuple to_tuple(Coverage&& coverage) {
  return py::make_tuple(to_array(std::move(coverage.owner)), to_array(std::move(coverage.links)),
                        to_array(std::move(coverage.start)), to_array(std::move(coverage.end)),
                        to_array(std::move(coverage.twins)));
}

// Rows of x0, y0, x1, y1, side.
inline Site to_site(const Array<double>& boundary) {
  const auto rows = boundary.unchecked<2>();
  std::vector<Edge> edges;
  edges.reserve(rows.shape(0));
  for (py::ssize_t i = 0; i < rows.shape(0); ++i) {
    edges.push_back({{rows(i, 0), rows(i, 1)},
                     {rows(i, 2), rows(i, 3)},
                     static_cast<Side>(static_cast<int>(rows(i, 4)))});
  }
  return Site(std::move(edges));
}

// Runs work(control) without the GIL, taking it back ten times a second to notice Ctrl-C. That is
// safe while `work` touches no Python object: the arrays it views are the call's own arguments.
template <class Work>
auto released(int threads, Work&& work) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kPeriod{100};
  Control control;
  control.threads = threads;
  control.on_poll = [due = Clock::now() + kPeriod, kPeriod]() mutable {
    if (Clock::now() < due) return;
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    due = Clock::now() + kPeriod;
  };
  const py::gil_scoped_release release;
  return work(control);
}

}  // namespace camfence::bindings
