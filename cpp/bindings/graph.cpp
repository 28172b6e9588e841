#include "camfence/graph.hpp"

#include "camfence/schedule.hpp"
#include "convert.hpp"

namespace camfence::bindings {
namespace {

template <class Int>
std::shared_ptr<Graph> make_graph(Index count, const Array<Int>& edges, const Array<Index>& start,
                                  const Array<Index>& end) {
  return released(1, [&](const Control& control) {
    return std::make_shared<Graph>(count, view(edges), view(start), view(end), control);
  });
}

template <auto lister>
py::array list_edges(const Graph& graph) {
  auto pairs = released(1, [&](const Control& control) { return (graph.*lister)(control); });
  return to_array(std::move(pairs)).reshape({-1, 2});
}

// Runs one of the solvers of schedule.hpp.
template <auto solver>
auto solve(const Graph& graph, const Array<double>& lifetimes, int k) {
  return released(
      1, [&](const Control& control) { return solver(graph, view(lifetimes), k, control); });
}

}  // namespace

void bind_graph(py::module_& module) {
  py::class_<Graph, std::shared_ptr<Graph>>(module, "Graph")
      .def(py::init(&make_graph<std::int64_t>))
      .def(py::init(&make_graph<std::int32_t>))
      .def("edges", &list_edges<&Graph::edges>)
      .def("edges_as_given", &list_edges<&Graph::edges_as_given>)
      .def("degrees",
           [](const Graph& graph) {
             std::vector<Index> degrees(graph.size());
             for (Index v = 0; v < graph.size(); ++v) {
               degrees[graph.camera(v)] = static_cast<Index>(graph.neighbours(v).size());
             }
             return to_array(std::move(degrees));
           })
      .def("connected", &Graph::connected)
      .def("value", &solve<max_lifetime>)
      .def("max_lifetime",
           [](const Graph& graph, const Array<double>& lifetimes, int k) {
             Bound limit = solve<bound>(graph, lifetimes, k);
             return py::make_tuple(limit.lifetime, to_array(std::move(limit.bottleneck)));
           })
      .def("optimal", [](const Graph& graph, const Array<double>& lifetimes,
                         int k) { return to_tuple(solve<schedule>(graph, lifetimes, k)); })
      .def("disjoint", [](const Graph& graph, const Array<std::int64_t>& copies) {
        return to_tuple(released(1, [&](const Control& control) {
          return disjoint_barriers(graph, view(copies), control);
        }));
      });
}

}  // namespace camfence::bindings
