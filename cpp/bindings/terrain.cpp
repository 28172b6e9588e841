#include "camfence/terrain.hpp"

#include "convert.hpp"

namespace camfence::bindings {
namespace {

// A Scene together with the arrays that it views.
class HeldScene {
 public:
  // `grid` is the cell's size and the origin; `cameras` has a column for each field of Viewpoint.
  HeldScene(const Array<double>& elevation, const Array<double>& grid, const Array<double>& cameras,
            double target_height, double target_face, double resolution, Obstacles obstacles,
            Outlines solids)
      : elevation_(elevation), obstacles_(std::move(obstacles)), solids_(std::move(solids)) {
    const auto rows = cameras.unchecked<2>();
    for (py::ssize_t i = 0; i < rows.shape(0); ++i) {
      cameras_.push_back({{rows(i, 0), rows(i, 1)},
                          rows(i, 2),
                          rows(i, 3),
                          rows(i, 4),
                          rows(i, 5),
                          rows(i, 6),
                          rows(i, 7),
                          rows(i, 8),
                          rows(i, 9)});
    }
    scene_.terrain = {view(elevation_),
                      static_cast<int>(elevation.shape(1)),
                      {grid.at(0), grid.at(1)},
                      {grid.at(2), grid.at(3)}};
    scene_.cameras = cameras_;
    scene_.target_height = target_height;
    scene_.target_face = target_face;
    scene_.resolution = resolution;
    scene_.obstacles = &obstacles_;
    scene_.solids = &solids_;
  }
  HeldScene(const HeldScene&) = delete;
  HeldScene& operator=(const HeldScene&) = delete;

  py::list viewsheds(int threads) const {
    py::list found;
    for (Window& window : released(threads, [&](const Control& control) {
           return camfence::viewsheds(scene_, control);
         })) {
      const std::vector<std::uint8_t> points = std::move(window.points);
      Array<std::uint8_t> seen({window.rows, window.columns});
      std::copy(points.begin(), points.end(), seen.mutable_data());
      found.append(py::make_tuple(window.first_column, window.first_row, seen));
    }
    return found;
  }

  py::tuple coverage(const Array<double>& edges, bool ring, std::size_t max_links,
                     int threads) const {
    const Site site = to_site(edges);
    return to_tuple(released(threads, [&](const Control& control) {
      return terrain_coverage(site, scene_, {ring, max_links}, control);
    }));
  }

  Outlines outlines(const Array<double>& edges, int threads) const {
    const Site site = to_site(edges);
    return released(
        threads, [&](const Control& control) { return terrain_outlines(site, scene_, control); });
  }

 private:
  Array<double> elevation_;
  Obstacles obstacles_;
  Outlines solids_;
  std::vector<Viewpoint> cameras_;
  Scene scene_;
};

}  // namespace

void bind_terrain(py::module_& module) {
  using Doubles = const Array<double>&;
  py::class_<HeldScene>(module, "Scene")
      .def(py::init<Doubles, Doubles, Doubles, double, double, double, Obstacles, Outlines>())
      .def("viewsheds", &HeldScene::viewsheds)
      .def("coverage", &HeldScene::coverage)
      .def("outlines", &HeldScene::outlines);
}

}  // namespace camfence::bindings
