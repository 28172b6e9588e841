#include "camfence/visibility.hpp"

#include "convert.hpp"

namespace camfence::bindings {
namespace {

struct Batches {
  std::vector<Polygons> batches;

  // Each loop is owned by its camera.
  Outlines outlines() const {
    Outlines all;
    for (const Polygons& batch : batches) {
      const std::size_t first = all.owner.size();
      all.append(batch.outlines);
      for (std::size_t i = first; i < all.owner.size(); ++i) {
        all.owner[i] = batch.camera[all.owner[i]];
      }
    }
    return all;
  }

  py::tuple coverage(const Array<double>& boundary, const Outlines& solids, Index solid_owner,
                     bool ring, std::size_t max_links, int threads) const {
    const Site site = to_site(boundary);
    const Polygons fixed{solids, std::vector<Index>(solids.owner.size(), solid_owner)};
    std::vector<const Polygons*> all{&fixed};
    for (const Polygons& batch : batches) all.push_back(&batch);
    return to_tuple(released(threads, [&](const Control& control) {
      return find_overlaps(site, all, {ring, max_links}, control);
    }));
  }
};

// `columns` has the rows of a table of sectors, then the heights, position errors and erosions.
Batches find_polygons(const Array<double>& boundary, const Array<double>& columns, double chin,
                      const Obstacles& obstacles, double tolerance, int threads) {
  const Site site = to_site(boundary);
  const auto [x, y, heading, fov, inner, outer, height, error, erosion] = rows_of<9>(columns);
  const FlatScene scene{{x, y, heading, fov, inner, outer}, height, error, chin, erosion};
  return {released(threads, [&](const Control& control) {
    return visibility_polygons(site, scene, obstacles, tolerance, control);
  })};
}

}  // namespace

void bind_visibility(py::module_& module) {
  py::class_<Obstacles>(module, "Obstacles")
      .def(py::init(
          [](const Outlines& outlines, const Array<double>& heights, const Array<bool>& solid) {
            const Span<bool> flags = view(solid);
            return Obstacles{outlines, to_vector(heights),
                             std::vector<bool>(flags.begin(), flags.end())};
          }));
  py::class_<Batches>(module, "Polygons")
      .def("outlines", &Batches::outlines)
      .def("coverage", &Batches::coverage);
  module.def("visibility_polygons", &find_polygons);
}

}  // namespace camfence::bindings
