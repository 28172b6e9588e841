#include "convert.hpp"
#include "parallel.hpp"
#include "verifier/scene.hpp"
#include "verifier/sight.hpp"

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

using Table = const Array<double>&;
using Limits = const Array<std::int64_t>&;
using verifier::Vec;

// Rings, and where those of each polygon end.
struct Multipolygon {
  verifier::Rings rings;
  std::vector<std::int64_t> ends;
};

// As shapely.from_ragged_array takes multipolygons: the coordinates, and three levels of offsets.
py::tuple ragged(const std::vector<Multipolygon>& all) {
  std::vector<double> xy;
  std::vector<std::int64_t> rings{0}, polygons{0}, shapes{0};
  for (const Multipolygon& each : all) {
    const std::int64_t corner = rings.back(), ring = polygons.back();
    for (const Vec p : each.rings.corners) xy.insert(xy.end(), {p.x, p.y});
    for (const std::int64_t end : each.rings.ends) rings.push_back(corner + end);
    for (const std::int64_t end : each.ends) polygons.push_back(ring + end);
    shapes.push_back(static_cast<std::int64_t>(polygons.size()) - 1);
  }
  return py::make_tuple(to_array(std::move(xy)), to_array(std::move(rings)),
                        to_array(std::move(polygons)), to_array(std::move(shapes)));
}

void require_cameras(const verifier::Scene& scene, const Array<Index>& cameras) {
  for (const Index camera : view(cameras)) {
    if (!scene.has(camera)) throw py::value_error("a camera is not in the scene");
  }
}

// The rows of a table of two columns, from one offset to the next.
template <class Row, class T>
std::vector<Row> rows_between(const Array<T>& table, Limits offsets, std::size_t at) {
  const std::int64_t first = view(offsets)[at], last = view(offsets)[at + 1];
  std::vector<Row> rows;
  rows.reserve(last - first);
  for (auto i = first; i < last; ++i)
    rows.push_back({table.data()[2 * i], table.data()[2 * i + 1]});
  return rows;
}

// How many runs some offsets mark in a table of two columns.
std::size_t run_count(const py::array& table, Limits offsets) {
  const Span<std::int64_t> all = view(offsets);
  if (all.empty() || all[0] < 0 || !std::is_sorted(all.begin(), all.end()) ||
      2 * all[all.size() - 1] > table.size()) {
    throw py::value_error("the offsets are not within the table");
  }
  return all.size() - 1;
}

py::tuple polygons_of(const verifier::Scene& scene, const Array<Index>& cameras, double sag,
                      int threads) {
  require_cameras(scene, cameras);
  const Span<Index> chosen = view(cameras);
  std::vector<Multipolygon> all(chosen.size());
  auto made = released(threads, [&](const Control& control) {
    std::vector<std::uint8_t> is_made(chosen.size());
    parallel_for_chunks(chosen.size(), 64, control, [&](Chunk chunk) {
      for (std::size_t i = chunk.begin; i < chunk.end; ++i) {
        std::optional<verifier::Rings> rings = scene.polygons(chosen[i], sag);
        if (!rings) continue;
        is_made[i] = 1;
        all[i].ends.resize(rings->ends.size());
        std::iota(all[i].ends.begin(), all[i].ends.end(), 1);
        all[i].rings = std::move(*rings);
      }
    });
    return is_made;
  });
  return py::make_tuple(to_array(std::move(made)), ragged(all));
}

// Each ring's corners lie between two offsets, and it belongs to the footprint of its owner.
void draw(verifier::Scene& scene, Table corners, Limits offsets, const Array<Index>& owners) {
  require_cameras(scene, owners);
  if (run_count(corners, offsets) != view(owners).size())
    throw py::value_error("a ring has no owner");
  for (std::size_t i = 0; i < view(owners).size(); ++i) {
    auto& kept = scene.views[view(owners)[i]];
    if (!kept) kept = std::make_shared<verifier::Scene::View>();
    const std::vector<Vec> ring = rows_between<Vec>(corners, offsets, i);
    kept->rings.corners.insert(kept->rings.corners.end(), ring.begin(), ring.end());
    kept->rings.ends.push_back(static_cast<std::int64_t>(kept->rings.corners.size()));
  }
}

py::tuple seen(const verifier::Ground& ground, Table viewers, Table eyes, Limits offsets,
               double step, double crown, double face, int threads) {
  std::vector<std::vector<verifier::Step>> all(run_count(eyes, offsets));
  if (view(viewers).size() != all.size() * verifier::Viewer::kColumns) {
    throw py::value_error("a viewer is missing");
  }
  std::vector<std::int64_t> ends{0};
  auto points = released(threads, [&](const Control& control) {
    parallel_for(all.size(), control, [&](std::size_t i, const Worker& worker) {
      const double* row = viewers.data() + i * verifier::Viewer::kColumns;
      const verifier::Viewer viewer{
          {{row[0], row[1]}, {row[2], row[3]}}, row[4], row[5], row[6], row[7], row[8], row[9]};
      const std::vector<Vec> places = rows_between<Vec>(eyes, offsets, i);
      all[i] =
          seen_from(ground, {step, crown, face}, viewer, {places.data(), places.size()}, worker);
    });
    std::vector<std::int64_t> joined;
    for (const auto& each : all) {
      for (const auto& [i, j] : each) joined.insert(joined.end(), {i, j});
      ends.push_back(static_cast<std::int64_t>(joined.size() / 2));
    }
    return joined;
  });
  return py::make_tuple(to_array(std::move(points)), to_array(std::move(ends)));
}

py::tuple squares_of(Limits points, Limits offsets, double step, double margin, int threads) {
  const std::size_t count = run_count(points, offsets);
  return ragged(released(threads, [&](const Control& control) {
    std::vector<Multipolygon> all(count);
    parallel_for(count, control, [&](std::size_t i) {
      const auto own = rows_between<verifier::Step>(points, offsets, i);
      all[i].rings = verifier::squares({own.data(), own.size()}, step, margin, all[i].ends);
    });
    return all;
  }));
}

void bind_ground(py::module_& module) {
  py::class_<verifier::Ground>(module, "VerifierGround")
      .def(py::init([](Table elevations, double west, double north, double dx, double dy) {
             if (elevations.ndim() != 2 || elevations.size() == 0)
               throw py::value_error("the raster is empty");
             return verifier::Ground{view(elevations),
                                     elevations.shape(1),
                                     elevations.shape(0),
                                     {west, north},
                                     {dx, dy}};
           }),
           py::arg("elevations").noconvert(), py::arg("west"), py::arg("north"), py::arg("dx"),
           py::arg("dy"), py::keep_alive<1, 2>())
      .def("seen", &seen)
      // Each row has a line's x and y at the lens and at the chin, the shares of its length between
      // which it is tested, and how far above the ground it must then be.
      .def("clears", [](const verifier::Ground& ground, Table lines, double lens, double chin) {
        const auto rows = lines.unchecked<2>();
        if (rows.shape(1) != 7) throw py::value_error("a column is missing");
        std::vector<std::uint8_t> clear(rows.shape(0));
        for (py::ssize_t i = 0; i < rows.shape(0); ++i) {
          const auto a = ground.above({rows(i, 0), rows(i, 1)}, lens - rows(i, 6));
          const auto b = ground.above({rows(i, 2), rows(i, 3)}, chin - rows(i, 6));
          const auto at = [&](double t) {
            return verifier::Ground::Point{a.u + t * (b.u - a.u), a.v + t * (b.v - a.v),
                                           a.z + t * (b.z - a.z)};
          };
          clear[i] = ground.is_clear(at(rows(i, 4)), at(rows(i, 5))) ? 1 : 0;
        }
        return to_array(std::move(clear));
      });
  module.def("verifier_squares", &squares_of);
}

}  // namespace

void bind_verifier(py::module_& module) {
  bind_ground(module);
  py::class_<verifier::Scene>(module, "VerifierScene")
      .def(py::init([](Table cameras, Table site, Table solids, Table clipped, Table walls,
                       Table tops, Table has_area, double chin, Limits roof_offsets,
                       const Array<Index>& roofs, bool is_flat) {
        const auto edges = [](Table rows) { return verifier::Edges(view(rows)); };
        return verifier::Scene{
            to_vector(cameras),
            edges(site),
            edges(solids),
            edges(clipped),
            edges(walls),
            to_vector(tops),
            to_vector(has_area),
            chin,
            to_vector(roof_offsets),
            to_vector(roofs),
            std::vector<std::shared_ptr<verifier::Scene::View>>(cameras.shape(0)),
            is_flat};
      }))
      .def("prepare",
           [](verifier::Scene& scene, const Array<Index>& cameras, int threads) {
             require_cameras(scene, cameras);
             return to_array(released(threads, [&](const Control& control) {
               return scene.prepare(view(cameras), control);
             }));
           })
      .def("draw", &draw)
      .def("polygons", &polygons_of)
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
