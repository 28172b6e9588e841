#include "camfence/power.hpp"

#include "convert.hpp"

namespace camfence::bindings {

// A timeline belongs to one call of the scheduler, so releasing the GIL lets no second thread in.
void bind_power(py::module_& module) {
  module.def("steady_paths", [](const Shifts& paths, const Array<double>& priority,
                                const Array<Index>& awake, double enough) {
    return released(1, [&](const Control& control) {
      return steady_paths(paths, view(priority), view(awake), enough, control);
    });
  });
  py::class_<Timeline>(module, "Timeline")
      .def(py::init<Ledger, int>())
      .def("follow",
           [](Timeline& timeline, const Shifts& guide, double until, bool stretch) {
             released(1, [&](const Control& control) {
               timeline.follow(guide, until, stretch, control);
             });
           })
      .def("follow_paths",
           [](Timeline& timeline, const Shifts& guide, double until, const Graph& graph,
              const Array<Index>& owner) {
             released(1, [&](const Control& control) {
               timeline.follow(guide, until, graph, view(owner), control);
             });
           })
      .def("relay",
           [](Timeline& timeline, const Pieces& pieces, const Array<double>& prices) {
             return released(1, [&](const Control& control) {
               return timeline.relay(pieces, view(prices), control);
             });
           })
      .def("through_season",
           [](Timeline& timeline, const Pieces& by_day, const Pieces& by_night, double pace,
              const Array<double>& weights) {
             return released(1, [&](const Control& control) {
               return timeline.through_season(by_day, by_night, pace, view(weights), control);
             });
           })
      .def("ledger", [](const Timeline& timeline) { return timeline.ledger(); })
      .def("now", &Timeline::now)
      .def("shifts", &Timeline::shifts);
}

}  // namespace camfence::bindings
