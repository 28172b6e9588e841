#include "convert.hpp"
#include "verifier/scene.hpp"

namespace camfence::bindings {
namespace {

// Rows of where each list begins and ends among `cameras`.
verifier::Lists lists_of(const Array<Index>& cameras, const Array<std::int64_t>& limits) {
  const auto rows = limits.unchecked<2>();
  verifier::Lists lists;
  for (py::ssize_t i = 0; i < rows.shape(0); ++i) {
    if (rows(i, 0) < 0 || rows(i, 0) > rows(i, 1) || rows(i, 1) > cameras.size()) {
      throw py::value_error("a list is not within the cameras");
    }
    lists.emplace_back(cameras.data() + rows(i, 0), rows(i, 1) - rows(i, 0));
  }
  return lists;
}

}  // namespace

void bind_verifier(py::module_& module) {
  using Table = const Array<double>&;
  using Limits = const Array<std::int64_t>&;
  py::class_<verifier::Scene>(module, "VerifierScene")
      .def(py::init([](Table cameras, Table site, Table solids, Table clipped, Table walls,
                       Table tops, Table has_area, double chin, Limits roof_offsets,
                       const Array<Index>& roofs) {
        const auto edges = [](Table rows) { return verifier::Edges(view(rows)); };
        return verifier::Scene{to_vector(cameras),  edges(site),  edges(solids),
                               edges(clipped),      edges(walls), to_vector(tops),
                               to_vector(has_area), chin,         to_vector(roof_offsets),
                               to_vector(roofs)};
      }))
      .def("chains",
           [](const verifier::Scene& scene, const Array<Index>& cameras, Limits limits,
              int threads) {
             const verifier::Lists lists = lists_of(cameras, limits);
             return to_array(released(threads, [&](const Control& control) {
               return prove_chains(scene, lists, control);
             }));
           })
      .def("first_doubt", [](const verifier::Scene& scene, const Array<Index>& cameras,
                             Limits limits, int threads) {
        const verifier::Lists lists = lists_of(cameras, limits);
        const verifier::Doubt doubt = released(
            threads, [&](const Control& control) { return first_doubt(scene, lists, control); });
        return py::make_tuple(doubt.shift, doubt.place.x, doubt.place.y);
      });
}

}  // namespace camfence::bindings
