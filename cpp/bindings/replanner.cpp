#include "camfence/replanner.hpp"

#include "convert.hpp"

namespace camfence::bindings {

// The Python class holds a lock around every call, so releasing the GIL lets no second thread in.
void bind_replanner(py::module_& module) {
  py::class_<Replanner>(module, "Replanner")
      .def(py::init([](std::shared_ptr<Graph> graph, const Array<double>& lifetimes) {
        return std::make_unique<Replanner>(std::move(graph), view(lifetimes));
      }))
      .def("copy", [](const Replanner& live) { return std::make_unique<Replanner>(live); })
      .def("set_lifetimes",
           [](Replanner& live, const Array<Index>& cameras, const Array<double>& lifetimes) {
             if (cameras.size() != lifetimes.size()) throw py::value_error("lengths differ");
             for (py::ssize_t i = 0; i < cameras.size(); ++i) {
               live.set_lifetime(cameras.data()[i], lifetimes.data()[i]);
             }
           })
      .def("lifetime",
           [](Replanner& live) {
             return released(1, [&](const Control& control) { return live.lifetime(control); });
           })
      .def("may_limit",
           [](Replanner& live, const Array<Index>& cameras) {
             return released(
                 1, [&](const Control& control) { return live.may_limit(view(cameras), control); });
           })
      .def("schedule", [](Replanner& live) {
        return to_tuple(
            released(1, [&](const Control& control) { return live.schedule(control); }));
      });
}

}  // namespace camfence::bindings
