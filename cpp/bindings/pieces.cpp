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

py::tuple find_cheap_shift(const Pieces& pieces, const Array<double>& costs, int k) {
  return to_tuple(released(
      1, [&](const Control& control) { return cheap_shift(pieces, view(costs), k, control); }));
}

py::tuple find_least_cost(const Pieces& pieces, const Array<double>& costs, std::int64_t work) {
  LeastCost least = released(
      1, [&](const Control& control) { return least_cost(pieces, view(costs), work, control); });
  return py::make_tuple(least.cost, to_array(std::move(least.barrier)));
}

py::tuple repair_shifts(const Pieces& pieces, const Array<double>& durations,
                        const Array<std::int64_t>& offsets, const Array<Index>& cameras,
                        const Array<double>& lifetimes, int k) {
  Repaired repaired = released(1, [&](const Control& control) {
    Shifts wanted;
    wanted.k = k;
    wanted.durations.assign(view(durations).begin(), view(durations).end());
    wanted.offsets.assign(view(offsets).begin(), view(offsets).end());
    wanted.cameras.assign(view(cameras).begin(), view(cameras).end());
    return repair(pieces, wanted, view(lifetimes), control);
  });
  return py::make_tuple(to_tuple(std::move(repaired.shifts)), to_array(std::move(repaired.left)));
}

}  // namespace

void bind_pieces(py::module_& module) {
  py::class_<Pieces>(module, "Pieces")
      .def(py::init(&make_pieces), py::keep_alive<1, 2>())
      .def("blockers", &find_blockers)
      .def("cheap_shift", &find_cheap_shift)
      .def("least_cost", &find_least_cost)
      .def("repair", &repair_shifts);
}

}  // namespace camfence::bindings
