// Viewsheds against samples along each line of sight; pieces and outlines against the viewsheds.
#include <algorithm>
#include <cmath>

#include "camfence/terrain.hpp"
#include "check.hpp"
#include "oracles.hpp"
#include "terrain/erosion.hpp"
#include "tolerances.hpp"
#include "viewshed/horizon/horizon.hpp"

namespace {

using namespace camfence;

constexpr int kSize = 24, kCameras = 8;  // the terrain covers the square from 0 to kSize
constexpr double kDegree = kPi / 180;

struct Counts {
  int seen = 0, hidden = 0, closed[2] = {0, 0}, open[2] = {0, 0};
};

struct Hills {
  explicit Hills(Random& random)
      : cells(12 << random.below(3)), cell(1.0 * kSize / cells), has_holes(random.below(4) == 0) {
    const double relief = random.between(0, 2.5), phase = random.between(0, 6);
    for (int row = 0; row < cells; ++row) {
      for (int column = 0; column < cells; ++column) {
        const double hill = std::sin(0.5 * cell * row + phase) * std::cos(0.4 * cell * column);
        const double z = 500 + relief * (hill + cell * random.between(0, 0.5));
        elevation.push_back(has_holes && random.below(100) == 0 ? std::nan("") : z);
      }
    }
    for (int i = 0; i < kCameras; ++i) {
      Point at{random.between(0, kSize), random.between(0, kSize)};
      if (random.below(3) == 0) at = {std::round(at.x), std::round(at.y)};
      cameras.push_back({at, random.between(0.5, 5), random.between(0, 360),
                         std::min(360.0, random.between(60, 700)), random.between(8, 22),
                         random.between(-60, -5), random.between(30, 89)});
    }
    scene = {{elevation, cells, {cell, cell}, {0, 0}}, cameras, random.between(0.5, 2), 0.2, 1};
  }

  double height_at(Point p) const {
    const double u = std::clamp(p.x / cell - 0.5, 0.0, cells - 1.0);
    const double v = std::clamp((kSize - p.y) / cell - 0.5, 0.0, cells - 1.0);
    const int column = static_cast<int>(u), row = static_cast<int>(v);
    double z = 0;
    for (const int j : {row, row + 1}) {
      for (const int i : {column, column + 1}) {
        const double weight = (1 - std::abs(u - i)) * (1 - std::abs(v - j));
        if (weight > 1e-6) z += weight * (elevation.at(j * cells + i) - 500);
      }
    }
    return z;
  }

  int cells;
  double cell;
  bool has_holes;
  std::vector<double> elevation;
  std::vector<Viewpoint> cameras;
  Scene scene;
};

bool holds(const Window& window, int x, int y) {
  const std::int64_t column = x - window.first_column, row = y - window.first_row;
  return column >= 0 && column < window.columns && row >= 0 && row < window.rows &&
         window.points[row * window.columns + column] != 0;
}

// Points that the samples cannot decide are passed over.
void check_sight(const Hills& hills, const Viewpoint& camera, Point p, bool seen, Counts& counts) {
  const Point way = p - camera.at;
  const double distance = norm(way), eye = hills.height_at(camera.at) + camera.height;
  if (distance == 0) return;
  const double top = hills.height_at(p) + hills.scene.target_height;
  const double chin = top - hills.scene.target_face;
  const double aside = std::remainder(std::atan2(way.x, way.y) / kDegree - camera.heading, 360);
  const double spare = std::min({camera.range - distance, camera.fov / 2 - std::abs(aside),
                                 std::atan2(eye - top, distance) / kDegree - camera.min_angle,
                                 camera.max_angle - std::atan2(eye - chin, distance) / kDegree});
  if (spare < -1e-3) CHECK(!seen);
  if (spare < 1e-3) return;

  constexpr double kStep = 0.05, kSteepest = 6;  // of the ground against any line in view
  const int samples = 1 + static_cast<int>(distance / kStep);
  double clearance = Box::kFar;
  for (int i = 0; i <= samples && clearance > -1; ++i) {
    const double t = 1.0 * i / samples;
    const double here = eye + t * (chin - eye) - hills.height_at(camera.at + t * way);
    clearance = std::isnan(here) ? -1 : std::min(clearance, here);
  }
  if (clearance < -1e-3) CHECK(!seen), ++counts.hidden;
  if (clearance > kSteepest * kStep / 2 && !hills.has_holes) CHECK(seen), ++counts.seen;
}

// Each variant of the sweep must give the exact test's answer, at every point but the camera's.
void test_sweeps(const Hills& hills, const Viewpoint& camera, double resolution) {
  const Surface surface(hills.scene.terrain, {});
  const Observer observer(surface, hills.scene, camera);
  if (std::isnan(observer.eye.z)) return;
  std::vector<decltype(&sweep_plain)> sweeps{sweep_plain};
#ifdef CAMFENCE_AVX2
  if (__builtin_cpu_supports("avx2")) sweeps.push_back(sweep_avx2);
#endif
  const int side = static_cast<int>(kSize / resolution) + 1;
  for (const auto sweep : sweeps) {
    Window window{0, 0, side, side, std::vector<std::uint8_t>(side * side)};
    Horizon horizon;
    for (const bool along_x : {true, false}) {
      const HeightBounds heights(surface, surface.bounds(), along_x, {});
      for (const int way : {1, -1})
        sweep({observer, heights, resolution, along_x, way}, horizon, window, {});
    }
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) {
        const Point p{x * resolution, y * resolution};
        if (norm(p - camera.at) > 0) CHECK(holds(window, x, y) == observer.sees(p));
      }
    }
  }
}

bool encloses(const Outlines& outlines, Index camera, Point p) {
  bool inside = false;
  for (std::size_t loop = 0; loop < outlines.owner.size(); ++loop) {
    if (outlines.owner[loop] != camera) continue;
    const std::int64_t first = outlines.offsets[loop], past = outlines.offsets[loop + 1];
    for (std::int64_t i = first, j = past - 1; i < past; j = i++) {
      const Point a = outlines.points[i], b = outlines.points[j];
      if ((a.y > p.y) == (b.y > p.y)) continue;
      inside = inside != (p.x < a.x + (p.y - a.y) / (b.y - a.y) * (b.x - a.x));
    }
  }
  return inside;
}

// Either site holds the lattice points from 3 to 21, and the ring's hole those from 10 to 14.
void test_site(const Hills& hills, const std::vector<Window>& windows, bool ring, Random& random,
               Counts& counts) {
  const Site site = ring ? square_ring(2.5, 21.5, 7, 12.5) : rectangle({2.5, 2.5}, {21.5, 21.5});
  const auto sees = [&](Index camera, int x, int y) {
    const int from_middle = std::max(std::abs(x - 12), std::abs(y - 12));
    return from_middle <= 9 && (!ring || from_middle > 2) && holds(windows[camera], x, y);
  };
  const auto node = [](int x, int y) { return y * kSize + x; };
  const Coverage coverage = terrain_coverage(site, hills.scene, {ring});
  CHECK(coverage.links == terrain_coverage(site, hills.scene, {ring}, {3, {}}).links);
  for (int trial = 0; trial < 8; ++trial) {
    const unsigned awake = random.below(1 << kCameras);
    ParityGraph steps(kSize * kSize);  // node 0 is off the site, and joins a strip's ends
    for (Index camera = 0; camera < kCameras; ++camera) {
      for (int y = 3; y <= 21 && (awake >> camera & 1) != 0; ++y) {
        for (int x = 3; x <= 21; ++x) {
          if (!sees(camera, x, y)) continue;
          const bool at_seam = ring && x == 12 && y < 12;
          if (sees(camera, x + 1, y)) steps.join(node(x, y), node(x + 1, y), at_seam);
          if (sees(camera, x, y + 1)) steps.join(node(x, y), node(x, y + 1), false);
          if (!ring && (x == 3 || x == 21)) steps.join(0, node(x, y), x == 21);
        }
      }
    }
    CHECK(closes(coverage, ring, awake) == steps.closed());
    ++(steps.closed() ? counts.closed : counts.open)[ring ? 1 : 0];
  }

  const Outlines outlines = terrain_outlines(site, hills.scene);
  const Index camera = random.below(kCameras);
  for (int y = 0; y <= kSize; ++y) {
    for (int x = 0; x <= kSize; ++x) {
      const bool is_alone = !sees(camera, x - 1, y) && !sees(camera, x + 1, y) &&
                            !sees(camera, x, y - 1) && !sees(camera, x, y + 1);
      if (is_alone && sees(camera, x, y)) continue;
      CHECK(encloses(outlines, camera, {1.0 * x, 1.0 * y}) == sees(camera, x, y));
    }
  }
}

// What is seen with an error is seen without one from the rim of that error, past a wall.
void test_position_error(const Hills& hills, Random& random, int& kept) {
  Obstacles wall;
  wall.outlines.points = {{random.between(0, kSize), 2}, {random.between(0, kSize), 20}};
  wall.outlines.offsets = {0, 2};
  wall.outlines.owner = {0};
  wall.heights = {random.below(3) == 0 ? Box::kFar : random.between(0, 3)};
  std::vector<Viewpoint> cameras(9, hills.cameras[0]);
  const double error = cameras[0].position_error = random.between(0.1, 2);
  for (std::size_t i = 1; i < cameras.size(); ++i) {
    cameras[i].at = cameras[i].at + error * Observer::angle(random.between(0, 360));
  }
  Scene scene = hills.scene;
  scene.cameras = cameras;
  scene.obstacles = &wall;
  const std::vector<Window> windows = viewsheds(scene);
  for (int y = 0; y <= kSize; ++y) {
    for (int x = 0; x <= kSize; ++x) {
      if (!holds(windows[0], x, y)) continue;
      ++kept;
      for (const Window& window : windows) CHECK(holds(window, x, y));
    }
  }
}

// A view over too many cells to tabulate has its lines followed one by one.
void test_long_view(Random& /*random*/) {
  constexpr int kLength = 700'000;
  std::vector<double> elevation(kLength, 0);
  elevation[kLength / 2] = 50;
  const std::vector<Viewpoint> camera{{{0, 0}, 5, 90, 60, kLength, -60, 60}};
  const Window window = viewsheds({{elevation, kLength, {1, 1}, {0, 0}}, camera, 1.7, 0.2, 1e5})[0];
  for (int x = 1; x <= 7; ++x) CHECK(holds(window, x, 0) == (x <= 3));
}

// Erosion takes exactly the points that are too near a cell with an unseen corner.
void test_erosion(Window window, double erosion) {
  const Window seen = window;
  erode(window, erosion, 1, SceneSolids({}, {}), 0);
  const int reach = static_cast<int>(erosion) + 2;
  for (int y = 0; y <= kSize; ++y) {
    for (int x = 0; x <= kSize; ++x) {
      bool is_kept = true;
      for (int j = -reach; j <= reach; ++j) {
        for (int i = -reach; i <= reach; ++i) {
          const double apart =
              std::hypot(std::max(std::abs(i) - 1, 0), std::max(std::abs(j) - 1, 0));
          is_kept = is_kept && (apart >= erosion || holds(seen, x + i, y + j));
        }
      }
      CHECK(holds(window, x, y) == is_kept);
    }
  }
}

}  // namespace

int main() {
  Counts counts;
  int kept = 0;
  for_seeds(50, [&](Random& random) {
    const Hills hills(random);
    const std::vector<Window> windows = viewsheds(hills.scene);
    for (int sample = 0; sample < 300; ++sample) {
      const int i = random.below(kCameras), x = random.below(kSize + 1),
                y = random.below(kSize + 1);
      check_sight(hills, hills.cameras[i], {1.0 * x, 1.0 * y}, holds(windows[i], x, y), counts);
    }
    test_sweeps(hills, hills.cameras[0], 0.75);
    test_sweeps(hills, hills.cameras[1], 1.5);
    for (const bool ring : {false, true}) test_site(hills, windows, ring, random, counts);
    test_position_error(hills, random, kept);
    test_erosion(windows[0], 0.25 * (1 + random.below(12)));
  });
  CHECK(kept > 500);
  CHECK(counts.seen > 500 && counts.hidden > 500);
  CHECK(std::min({counts.closed[0], counts.closed[1], counts.open[0], counts.open[1]}) > 20);
  return for_seeds(1, test_long_view);
}
