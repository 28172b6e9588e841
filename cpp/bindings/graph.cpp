#include "camfence/graph.hpp"

#include <algorithm>

#include "camfence/schedule.hpp"
#include "convert.hpp"

namespace camfence::bindings {
namespace {

template <class Int>
std::shared_ptr<Graph> make_graph(Index count, const Array<Int>& edges, const Array<Index>& start,
                                  const Array<Index>& end, int threads) {
  return released(threads, [&](const Control& control) {
    return std::make_shared<Graph>(count, view(edges), view(start), view(end), control);
  });
}

// A private, read-only copy of a flat array of `From`, if it is one and every value passes.
template <class To, class From, class Test>
py::object copy_if(py::handle given, Test&& passes) {
  if (!Array<From>::check_(given)) return {};
  const auto array = py::reinterpret_borrow<Array<From>>(given);
  if (array.ndim() != 1 || !is_aligned(array)) return {};
  const Span<From> values = view(array);
  if (!std::all_of(values.begin(), values.end(), passes)) return {};
  Array<To> copy(array.size());
  std::transform(values.begin(), values.end(), copy.mutable_data(),
                 [](From value) { return static_cast<To>(value); });
  return read_only(std::move(copy));
}

// Start, end and lifetimes as a Graph keeps them, or None where Python must convert or explain.
// On a small graph, NumPy's checks would take longer than the flow.
py::object plain_arguments(py::handle start, py::handle end, py::handle lifetimes, double longest) {
  const auto is_lifetime = [&](double value) { return value >= 0 && value <= longest; };
  py::object batteries = copy_if<double, double>(lifetimes, is_lifetime);
  if (!batteries) batteries = copy_if<double, std::int64_t>(lifetimes, is_lifetime);
  if (!batteries) return py::none();
  const auto count = static_cast<std::int64_t>(py::len(batteries));
  const auto indices = [&](py::handle given) {
    const auto is_index = [&](std::int64_t value) { return value >= 0 && value < count; };
    py::object copy = copy_if<Index, std::int64_t>(given, is_index);
    return copy ? copy : copy_if<Index, std::int32_t>(given, is_index);
  };
  const py::object first = indices(start), last = indices(end);
  if (!first || !last) return py::none();
  return py::make_tuple(first, last, batteries);
}

template <auto lister>
py::array list_edges(const Graph& graph) {
  auto pairs = released(1, [&](const Control& control) { return (graph.*lister)(control); });
  return to_array(std::move(pairs)).reshape({-1, 2});
}

// Runs one of the solvers of schedule.hpp.
template <auto solver>
auto solve(const Graph& graph, const Array<double>& lifetimes, int k, int threads = 1) {
  return released(
      threads, [&](const Control& control) { return solver(graph, view(lifetimes), k, control); });
}

}  // namespace

void bind_graph(py::module_& module) {
  module.def("plain_arguments", &plain_arguments);
  py::class_<Graph, std::shared_ptr<Graph>>(module, "Graph")
      .def(py::init(&make_graph<std::int64_t>), py::arg(), py::arg(), py::arg(), py::arg(),
           py::arg() = 1)
      .def(py::init(&make_graph<std::int32_t>), py::arg(), py::arg(), py::arg(), py::arg(),
           py::arg() = 1)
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
      .def("value", [](const Graph& graph, const Array<double>& lifetimes,
                       int k) { return solve<max_lifetime>(graph, lifetimes, k); })
      .def("max_lifetime",
           [](const Graph& graph, const Array<double>& lifetimes, int k) {
             Bound limit = solve<bound>(graph, lifetimes, k);
             return py::make_tuple(limit.lifetime, to_array(std::move(limit.bottleneck)));
           })
      .def(
          "optimal",
          [](const Graph& graph, const Array<double>& lifetimes, int k, int threads) {
            return to_tuple(solve<schedule>(graph, lifetimes, k, threads));
          },
          py::arg(), py::arg(), py::arg() = 1)
      .def("disjoint", [](const Graph& graph, const Array<std::int64_t>& copies) {
        return released(1, [&](const Control& control) {
          return disjoint_barriers(graph, view(copies), control);
        });
      });
}

}  // namespace camfence::bindings
