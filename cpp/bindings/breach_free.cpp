#include "camfence/breach_free.hpp"

#include "convert.hpp"

namespace camfence::bindings {
namespace {

// The site as the sweep reads it.
struct SweptSite {
  Site entry;
  Passage passage;
};

SweptSite make_swept_site(const Array<double>& entry, const Array<double>& gates,
                          bool entry_on_left, const Outlines& solids) {
  const auto points = gates.unchecked<3>();
  Passage passage{std::vector<Gate>(points.shape(0)), entry_on_left, solids};
  for (py::ssize_t gate = 0; gate < points.shape(0); ++gate) {
    for (py::ssize_t i = 0; i < points.shape(1); ++i) {
      passage.gates[gate].push_back({points(gate, i, 0), points(gate, i, 1)});
    }
  }
  return {to_site(entry), std::move(passage)};
}

Duty make_duty(Shifts past, double upper_bound, const Array<Index>& bottleneck,
               const Pieces& pieces) {
  return {std::move(past), {upper_bound, to_vector(bottleneck)}, &pieces};
}

// The ledger belongs to one call of the scheduler, so no second thread can change it meanwhile.
// The outlines are left empty, so that the sweep can free them.
py::tuple sweep(Outlines& outlines, const SweptSite& site, const Ledger& ledger, const Duty& duty,
                const py::object& progress, int threads) {
  std::function<void(double)> report;
  if (!progress.is_none()) {
    report = [&progress](double share) {
      const py::gil_scoped_acquire gil;
      progress(share);
    };
  }
  BreachFreePlan plan = released(threads, [&](const Control& control) {
    return breach_free_plan(std::exchange(outlines, {}), site.entry, site.passage, ledger, duty,
                            control, report);
  });
  return py::make_tuple(std::move(plan.shifts), plan.held_from);
}

}  // namespace

void bind_breach_free(py::module_& module) {
  py::class_<SweptSite>(module, "SweptSite")
      .def(py::init(&make_swept_site), py::kw_only(), py::arg("entry"), py::arg("gates"),
           py::arg("entry_on_left"), py::arg("solids"));
  py::class_<Duty>(module, "Duty")
      .def(py::init(&make_duty), py::kw_only(), py::arg("past"), py::arg("upper_bound"),
           py::arg("bottleneck"), py::arg("pieces"), py::keep_alive<1, 5>());
  module.def("breach_free_plan", &sweep);
}

}  // namespace camfence::bindings
