#include "camfence/pieces.hpp"

#include "convert.hpp"

namespace camfence::bindings {
namespace {

std::unique_ptr<Pieces> make_pieces(const Graph& graph, Index camera_count,
                                    const Array<Index>& owner, const Array<Index>& twins,
                                    bool ring) {
  return released(1, [&](const Control&) {
    return std::make_unique<Pieces>(graph, camera_count, view(owner), view(twins), ring);
  });
}

py::object find_blockers(const Pieces& pieces, const Array<Index>& suspects) {
  auto found = released(
      1, [&](const Control& control) { return blockers(pieces, view(suspects), control); });
  if (!found) return py::none();
  return to_array(std::move(*found));
}

Shifts find_cheap_shift(const Pieces& pieces, const Array<double>& costs, int k,
                        std::int64_t work) {
  return released(1, [&](const Control& control) {
    return cheap_shift(pieces, view(costs), k, work, control);
  });
}

py::tuple find_least_cost(const Pieces& pieces, const Array<double>& costs,
                          const Array<double>& tie_breaks, std::int64_t work) {
  LeastCost least = released(1, [&](const Control& control) {
    return least_cost(pieces, view(costs), view(tie_breaks), work, control);
  });
  return py::make_tuple(least.cost, to_array(std::move(least.barrier)));
}

py::tuple repair_shifts(const Pieces& pieces, const Shifts& wanted, const Array<double>& lifetimes,
                        const py::object& report) {
  OnShift on_shift;
  if (!report.is_none()) {
    on_shift = [&](std::size_t done) {
      const py::gil_scoped_acquire gil;
      report(done);
    };
  }
  Repaired repaired = released(1, [&](const Control& control) {
    return repair(pieces, wanted, view(lifetimes), on_shift, control);
  });
  return py::make_tuple(std::move(repaired.shifts), to_array(std::move(repaired.left)));
}

Shifts find_more_barriers(const Pieces& pieces, const Shifts& shifts,
                          const Array<std::int64_t>& copies, std::int64_t goal, std::int64_t work) {
  return released(1, [&](const Control& control) {
    return more_barriers(pieces, shifts, view(copies), goal, work, control);
  });
}

py::tuple balance_shifts(const Pieces& pieces, const Shifts& shifts, const Array<double>& lifetimes,
                         const Array<double>& bases, int searches) {
  Balanced balanced = released(1, [&](const Control& control) {
    return balance(pieces, shifts, view(lifetimes), view(bases), searches, control);
  });
  return py::make_tuple(std::move(balanced.shifts), to_array(std::move(balanced.prices)));
}

}  // namespace

void bind_pieces(py::module_& module) {
  py::class_<Pieces>(module, "Pieces")
      .def(py::init(&make_pieces), py::keep_alive<1, 2>())
      .def("blockers", &find_blockers)
      .def("cheap_shift", &find_cheap_shift)
      .def("least_cost", &find_least_cost)
      .def("more_barriers", &find_more_barriers)
      .def("repair", &repair_shifts)
      .def("balance", &balance_shifts);
}

}  // namespace camfence::bindings
