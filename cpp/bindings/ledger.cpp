#include "camfence/ledger.hpp"

#include "convert.hpp"

namespace camfence::bindings {
namespace {

// Python asks each question of all the cameras at once.
template <auto question, class... Arguments>
py::array ask_all(const Ledger& ledger, Arguments... arguments) {
  Array<decltype((ledger.*question)(0, arguments...))> answers(ledger.camera_count());
  auto* out = answers.mutable_data();
  for (Index camera = 0; camera < ledger.camera_count(); ++camera) {
    out[camera] = (ledger.*question)(camera, arguments...);
  }
  return std::move(answers);
}

Span<Index> cameras_of(const Ledger& ledger, const Array<Index>& cameras) {
  for (const Index camera : view(cameras)) {
    if (camera < 0 || camera >= ledger.camera_count()) throw py::value_error("no such camera");
  }
  return view(cameras);
}

void require_season(const Ledger& ledger) {
  if (ledger.season() == nullptr) throw py::value_error("the ledger has no season");
}

template <auto setter>
void set_charges(Ledger& ledger, const Array<Index>& cameras, const Array<double>& charges) {
  if (cameras.size() != charges.size()) throw py::value_error("lengths differ");
  const double* charge = charges.data();
  for (const Index camera : cameras_of(ledger, cameras)) (ledger.*setter)(camera, *charge++);
}

}  // namespace

// These calls are short, and keep the GIL.
void bind_ledger(py::module_& module) {
  py::class_<Ledger>(module, "Ledger")
      .def(py::init([](const Array<double>& lifetimes, double standby, double handover) {
             return Ledger(view(lifetimes), {standby, handover});
           }),
           py::arg("lifetimes"), py::arg("standby") = 0.0, py::arg("handover") = 0.0)
      .def_static("in_season",
                  [](const Array<double>& lifetimes, double standby, double handover, double step,
                     const Array<bool>& night, const Array<double>& sun,
                     const Array<double>& night_power, const Array<double>& solar) {
                    return Ledger(view(lifetimes), {standby, handover},
                                  {step, view(night), view(sun)}, view(night_power), view(solar));
                  })
      .def_property_readonly("is_free", &Ledger::is_free)
      .def_property_readonly("now", [](const Ledger& ledger) { return ledger.now().high; })
      .def_property_readonly("standby", [](const Ledger& ledger) { return ledger.power().standby; })
      .def_property_readonly("shortest_shift", &Ledger::shortest_shift)
      .def("charges", &ask_all<&Ledger::charge>)
      .def("endurances", &ask_all<&Ledger::endurance, double>, py::arg("enough") = Box::kFar)
      .def("can_serve", &ask_all<&Ledger::can_serve>)
      .def("awake", &ask_all<&Ledger::is_awake>)
      .def("budgets", &ask_all<&Ledger::budget, double>)
      .def("longest_relay",
           [](const Ledger& ledger, const Array<Index>& cameras, int k) {
             return ledger.longest_relay(cameras_of(ledger, cameras), k);
           })
      .def("pooled_endurance",
           [](const Ledger& ledger, const Array<Index>& cameras, int k, bool at_night_only) {
             require_season(ledger);
             return ledger.pooled_endurance(cameras_of(ledger, cameras), k, at_night_only);
           })
      .def("at_worst",
           [](const Ledger& ledger) {
             require_season(ledger);
             return ledger.at_worst();
           })
      .def("settle_sleepers", &Ledger::settle_sleepers)
      .def("without_handover", &Ledger::without_handover)
      .def("follow", &Ledger::follow)
      .def("holds_until", &Ledger::holds_until)
      .def("serve", [](Ledger& ledger, const Array<Index>& cameras,
                       double duration) { ledger.serve(cameras_of(ledger, cameras), duration); })
      .def("measure", &set_charges<&Ledger::measure>)
      .def("repair", &set_charges<&Ledger::repair>)
      .def("fail", [](Ledger& ledger, const Array<Index>& cameras) {
        for (const Index camera : cameras_of(ledger, cameras)) ledger.fail(camera);
      });
  module.def("roster", [](const Shifts& shifts, const Array<double>& times, double standby,
                          double handover) {
    Roster rows = roster(shifts, view(times), {standby, handover});
    return py::make_tuple(to_array(std::move(rows.camera)), to_array(std::move(rows.first)),
                          to_array(std::move(rows.after)), to_array(std::move(rows.wake)),
                          to_array(std::move(rows.sleep)));
  });
}

}  // namespace camfence::bindings
