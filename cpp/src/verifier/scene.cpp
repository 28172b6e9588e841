#include "verifier/scene.hpp"

#include <utility>

#include "parallel.hpp"
#include "verifier/shade.hpp"

namespace camfence::verifier {
namespace {

// The widest slice, so that its arcs keep well within a half circle.
constexpr double kWidest = 2.1;
// A view that is wider than a half turn by less is cut in two only.
constexpr double kLeastRest = 1e-5;

// What a camera sees if nothing hides it. A band reaches a quarter turn from its side, and beyond
// that it is within the near radius.
std::vector<Slice> open_slices(const Scene::Camera& camera) {
  const double half = camera.half, band = half < kHalfTurn ? camera.inset : 0;
  std::vector<Slice> slices;
  if (!(camera.near <= camera.far)) return slices;
  std::vector<double> sides{-half, half};
  if (2 * half > kWidest) {
    const double rest = half - kHalfTurn / 2;
    if (rest < kLeastRest) {
      sides = {-half, 0, half};
    } else if (2 * rest <= kWidest) {
      sides = {-half, -rest, rest, half};
    } else {
      sides = {-half, -rest, 0, rest, half};
    }
  }
  for (std::size_t i = 0; i + 1 < sides.size(); ++i) {
    slices.push_back({camera.direction + sides[i], camera.direction + sides[i + 1],
                      Limit::round(camera.near), Limit::round(camera.far), i == 0 ? band : 0,
                      i + 2 == sides.size() ? band : 0});
  }
  return slices;
}

std::optional<std::vector<Slice>> shaded(const Scene::Camera& camera, Shade& shade) {
  shade.add_bands();
  std::vector<Slice> slices;
  for (const Slice& whole : open_slices(camera)) {
    if (!shade.cut(whole, slices)) return std::nullopt;
  }
  return slices;
}

bool all_fit(const std::vector<Slice>& slices) {
  return std::all_of(slices.begin(), slices.end(), Patch::fits);
}

// Slices that all fit patches, or else none. It also says whether they took any work.
std::optional<std::vector<Slice>> sliced(const Scene& scene, Index index, bool& is_shaded) {
  const Scene::Camera camera = scene.camera(index);
  if (!(camera.near <= camera.far)) return std::vector<Slice>();
  if (!scene.is_flat) return std::nullopt;
  Shade shade(scene, index);
  is_shaded = !shade.is_clear();
  auto slices = is_shaded ? shaded(camera, shade) : open_slices(camera);
  return slices && all_fit(*slices) ? slices : std::nullopt;
}

}  // namespace

Scene::Camera Scene::camera(Index camera) const {
  const double* row = &cameras[camera * kColumns];
  return {{row[0], row[1]}, row[2], std::min(row[3], kHalfTurn), row[4], row[5], row[6],
          row[7],           row[8]};
}

std::vector<Index> Scene::prepare(Span<Index> chosen, const Control& control) {
  std::vector<Index> order(chosen.begin(), chosen.end());
  sort_along(order);
  constexpr std::size_t kChunk = 64;
  parallel_for_chunks(order.size(), kChunk, control, [&](Chunk chunk) {
    for (std::size_t i = chunk.begin; i < chunk.end; ++i) {
      bool is_shaded = false;
      std::optional<std::vector<Slice>> slices = sliced(*this, order[i], is_shaded);
      if (!slices) continue;
      if (is_shaded) views[order[i]] = std::make_shared<View>(View{std::move(*slices), {}});
      order[i] = kNone;
    }
  });
  order.erase(std::remove(order.begin(), order.end(), kNone), order.end());
  return order;
}

std::vector<Patch> Scene::footprint(Index camera) const {
  std::vector<Patch> patches;
  const View* view = views[camera].get();
  View made;
  if (view == nullptr) {
    bool is_shaded = false;
    made.slices = sliced(*this, camera, is_shaded).value_or(std::vector<Slice>());
    view = &made;
  }
  patches.reserve(view->slices.size());
  if (!view->rings.ends.empty()) patches.emplace_back(view->rings);
  for (const Slice& slice : view->slices) {
    if (patches.emplace_back(this->camera(camera).centre, slice).outline.size() == 0) {
      patches.pop_back();
    }
  }
  return patches;
}

std::optional<Rings> Scene::polygons(Index camera, double sag) const {
  Shade shade(*this, camera);
  const std::optional<std::vector<Slice>> slices = shaded(this->camera(camera), shade);
  if (!slices || this->camera(camera).half < kLeastRest) return std::nullopt;
  Rings rings;
  for (const Slice& slice : *slices) {
    const std::size_t before = rings.corners.size();
    slice.trace(sag, rings.corners);
    // A slice between an arc and its own chord still has to be a ring.
    while (rings.corners.size() < before + 3) rings.corners.push_back(Vec(rings.corners.back()));
    rings.close();
  }
  return rings;
}

void Scene::sort_along(std::vector<Index>& chosen) const {
  std::vector<std::pair<double, Index>> order;
  order.reserve(chosen.size());
  for (const Index camera : chosen) order.emplace_back(cameras[camera * kColumns], camera);
  std::sort(order.begin(), order.end());
  for (std::size_t i = 0; i < order.size(); ++i) chosen[i] = order[i].second;
}

}  // namespace camfence::verifier
