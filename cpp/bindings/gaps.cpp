#include "camfence/gaps.hpp"

#include "convert.hpp"

namespace camfence::bindings {
namespace {

std::vector<Point> to_points(const Array<double>& coordinates) {
  const Span<double> values = view(coordinates);
  std::vector<Point> points(values.size() / 2);
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = {values[2 * i], values[2 * i + 1]};
  return points;
}

py::tuple ways_to_tuple(Ways&& ways) {
  std::vector<double> values;
  values.reserve(2 * ways.points.size());
  for (const Point p : ways.points) values.insert(values.end(), {p.x, p.y});
  return py::make_tuple(to_array(std::move(ways.ends)), to_array(std::move(values)),
                        to_array(std::move(ways.offsets)));
}

Gaps make_gaps(const Array<double>& boundary, const Array<double>& corner_points,
               const Array<double>& wall_points, const Outlines& shapes, double span,
               double slack) {
  const Site ground = to_site(boundary);
  const std::vector<Point> points = to_points(corner_points), ends = to_points(wall_points);
  std::vector<Corner> corners;
  for (std::size_t i = 0; i + 2 < points.size(); i += 3)
    corners.push_back({points[i], points[i + 1], points[i + 2]});
  std::optional<Edge> wall;
  if (ends.size() == 2) wall = Edge{ends[0], ends[1]};
  return released(1, [&](const Control& control) {
    return Gaps(ground, corners, wall, shapes, span, slack, control);
  });
}

py::tuple near_gaps(const Gaps& gaps, const Array<Index>& shapes, double length) {
  return ways_to_tuple(released(
      1, [&](const Control& control) { return gaps.near(view(shapes), length, control); }));
}

py::tuple cheaper_gaps(const Gaps& gaps, const Array<double>& leave, const Array<double>& arrive) {
  return ways_to_tuple(released(
      1, [&](const Control& control) { return gaps.cheaper(view(leave), view(arrive), control); }));
}

py::array count_chains(Chains& chains, const Array<double>& coordinates,
                       const Array<std::int64_t>& offset_array) {
  const std::vector<Point> points = to_points(coordinates);
  const Span<std::int64_t> offsets = view(offset_array);
  return to_array(released(1, [&](const Control& control) {
    std::vector<Index> counts;
    for (std::size_t i = 1; i < offsets.size(); ++i) {
      const auto first = static_cast<std::size_t>(offsets[i - 1]);
      const auto past = static_cast<std::size_t>(offsets[i]);
      if (first > past || past > points.size()) throw std::invalid_argument("offsets are wrong");
      counts.push_back(chains.count({points.data() + first, past - first}, control));
    }
    return counts;
  }));
}

py::array spread_chain(Chains& chains, const Array<double>& coordinates) {
  const std::vector<Point> way = to_points(coordinates);
  std::vector<double> rows;
  for (const Stand& stand :
       released(1, [&](const Control& control) { return chains.spread(way, control); })) {
    rows.insert(rows.end(), {stand.at.x, stand.at.y, stand.heading});
  }
  return to_array(std::move(rows));
}

py::tuple solve_cheapest(Index count, const Array<Index>& tail, const Array<Index>& head,
                         const Array<double>& capacity, const Array<double>& cost, Index source,
                         Index sink, double demand) {
  const CostedArcs arcs{view(tail), view(head), view(capacity), view(cost)};
  CheapestFlow found = released(1, [&](const Control& control) {
    return cheapest_flow(count, arcs, source, sink, demand, control);
  });
  return py::make_tuple(found.value, to_array(std::move(found.flow)),
                        to_array(std::move(found.potential)));
}

}  // namespace

void bind_gaps(py::module_& module) {
  py::class_<Gaps>(module, "Gaps")
      .def(py::init(&make_gaps))
      .def("along", [](const Gaps& gaps) { return to_array(gaps.along()); })
      .def("near", &near_gaps)
      .def("cheaper", &cheaper_gaps);
  py::class_<Chains>(module, "Chains")
      .def(py::init(
          [](const Array<double>& boundary, double inner, double outer, double fov, double error) {
            return Chains(to_site(boundary), {inner, outer, fov, error});
          }))
      .def("count", &count_chains)
      .def("spread", &spread_chain)
      .def("keep_apart", [](Chains& chains, double spacing, const Array<double>& posts) {
        chains.keep_apart(spacing, to_points(posts));
      });
  module.def("span_of", [](double inner, double outer, double fov, double error) {
    return span_of({inner, outer, fov, error});
  });
  module.def("cheapest_flow", &solve_cheapest);
}

}  // namespace camfence::bindings
