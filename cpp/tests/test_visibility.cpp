// Visibility polygons hold only points that are seen from every place tried, miss none that is seen
// without error, and are linked wherever they share a point.
#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "camfence/visibility.hpp"
#include "check.hpp"
#include "tolerances.hpp"

namespace {

using namespace camfence;

constexpr double kChin = 1.5;

bool encloses(const Outlines& outlines, Index owner, Point p) {
  bool inside = false;
  for (std::size_t loop = 0; loop < outlines.owner.size(); ++loop) {
    const auto first = outlines.offsets[loop], past = outlines.offsets[loop + 1];
    for (auto i = first; i < past && outlines.owner[loop] == owner; ++i) {
      const Point a = outlines.points[i], b = outlines.points[i + 1 == past ? first : i + 1];
      if ((a.y > p.y) != (b.y > p.y) && p.x < a.x + (p.y - a.y) / (b.y - a.y) * (b.x - a.x)) {
        inside = !inside;
      }
    }
  }
  return inside;
}

struct Town {
  explicit Town(Random& random) {
    const std::vector<std::vector<Point>> plans{{{0, 0}, {1, 0}, {1, 1}, {0, 1}},
                                                {{0, 0}, {0, 2}, {1, 2}, {1, 1}, {2, 1}, {2, 0}},
                                                {{0, 0}, {2, 0}}};
    for (Index i = 0; i < 8; ++i) {
      const Point at{random.between(0, 40), random.between(0, 20)};
      const Point way{random.between(-3, 3), random.between(-3, 3)};
      Outlines& outlines = obstacles.outlines;
      for (const Point p : plans[random.below(3)]) {
        outlines.points.push_back(at + p.x * way + p.y * Point{-way.y, way.x});
      }
      outlines.offsets.push_back(static_cast<std::int64_t>(outlines.points.size()));
      outlines.owner.push_back(i);
      obstacles.heights.push_back(random.below(3) == 0 ? Box::kFar : random.between(0, 5));
    }
    for (int i = 0; i < 12; ++i) {
      x.push_back(random.below(41)), y.push_back(random.below(21));
      heading.push_back(45 * random.below(8)), fov.push_back(60 * (1 + random.below(6)));
      inner.push_back(random.below(2)), outer.push_back(random.between(6, 15));
      height.push_back(random.between(0.5, 6)), error.push_back(0.6 * random.below(3));
    }
  }

  bool is_within(Point p, double z) const {
    for (Index i = 0; i < 8; ++i) {
      if (obstacles.heights[i] > z && encloses(obstacles.outlines, i, p)) return true;
    }
    return false;
  }

  bool sees(Index camera, Point from, Point p) const {
    const Point way = p - from;
    const double aside =
        std::remainder(std::atan2(way.x, way.y) * 180 / kPi - heading[camera], 360);
    if (norm(way) < inner[camera] || norm(way) > outer[camera]) return false;
    if (std::abs(aside) > fov[camera] / 2) return false;
    if (is_within(from, height[camera]) || is_within(p, kChin)) return false;
    return !is_in_the_way(from, p, height[camera], kChin);
  }

  // Whether a line between two heights passes through the side of an obstacle.
  bool is_in_the_way(Point from, Point to, double from_z = 0, double to_z = 0) const {
    const Point way = to - from;
    const Outlines& outlines = obstacles.outlines;
    for (Index i = 0; i < 8; ++i) {
      const auto first = outlines.offsets[i], past = outlines.offsets[i + 1];
      for (auto at = first; at < past; ++at) {
        const Point a = outlines.points[at];
        const Point side = outlines.points[at + 1 == past ? first : at + 1] - a;
        const double t = cross(a - from, side) / cross(way, side);
        const double u = cross(a - from, way) / cross(way, side);
        const double z = from_z + t * (to_z - from_z);
        if (t > 0 && t < 1 && u > 0 && u < 1 && z < obstacles.heights[i]) return true;
      }
    }
    return false;
  }

  Obstacles obstacles;
  std::vector<double> x, y, heading, fov, inner, outer, height, error;
};

void test_town(Random& random) {
  const Site site({{{0, 20}, {0, 0}, Side::kStart},
                   {{0, 20}, {40, 20}, Side::kEntry},
                   {{40, 20}, {40, 0}, Side::kEnd},
                   {{0, 0}, {40, 0}, Side::kExit}});
  const Town town(random);
  const FlatScene scene{{town.x, town.y, town.heading, town.fov, town.inner, town.outer},
                        town.height,
                        town.error,
                        kChin};
  const std::vector<Polygons> batches = visibility_polygons(site, scene, town.obstacles, 1e-3);
  const Polygons& polygons = batches.at(0);
  const Coverage coverage = find_overlaps(site, std::vector{&polygons}, {}, {2, {}});
  CHECK(coverage.owner.size() == polygons.camera.size());
  std::set<std::pair<Index, Index>> links;
  for (std::size_t i = 0; i < coverage.links.size(); i += 2) {
    links.insert(
        std::minmax(coverage.owner[coverage.links[i]], coverage.owner[coverage.links[i + 1]]));
  }

  for (int sample = 0; sample < 100; ++sample) {
    const Point p{random.between(0, 40), random.between(0, 20)};
    std::set<Index> holders;
    for (std::size_t i = 0; i < polygons.camera.size(); ++i) {
      if (encloses(polygons.outlines, static_cast<Index>(i), p)) holders.insert(polygons.camera[i]);
    }
    for (Index camera = 0; camera < 12; ++camera) {
      const Point centre{town.x[camera], town.y[camera]};
      if (holders.count(camera) == 0) {
        const auto sees = [&](Point step) { return town.sees(camera, centre, p + 0.01 * step); };
        CHECK(town.error[camera] > 0 ||
              !(sees({1, 0}) && sees({-1, 0}) && sees({0, 1}) && sees({0, -1})));
        continue;
      }
      for (const Index other : holders) CHECK(other <= camera || links.count({camera, other}) == 1);
      for (int turn = 0; turn < 6; ++turn) {
        const Point from = centre + town.error[camera] * Point{std::cos(turn), std::sin(turn)};
        CHECK(town.is_within(from, town.height[camera]) || town.sees(camera, from, p));
      }
    }
  }
}

// Whoever walks straight from an eroded footprint for its erosion stays in view, unless a solid
// stops them.
int test_erosion(Random& random) {
  const Site site({{{0, 20}, {0, 0}, Side::kStart},
                   {{0, 20}, {40, 20}, Side::kEntry},
                   {{40, 20}, {40, 0}, Side::kEnd},
                   {{0, 0}, {40, 0}, Side::kExit}});
  Town town(random);
  const bool is_solid = random.below(2) == 0;
  town.obstacles.solid.assign(8, is_solid);
  const std::vector<double> exact(12), erosion(12, random.between(0.1, 1.5));
  const FlatScene scene{{town.x, town.y, town.heading, town.fov, town.inner, town.outer},
                        town.height,
                        exact,
                        kChin,
                        erosion};
  const Polygons polygons = visibility_polygons(site, scene, town.obstacles, 1e-3).at(0);
  int walks = 0;
  for (int sample = 0; sample < 100; ++sample) {
    const Point p{random.between(0, 40), random.between(0, 20)};
    for (std::size_t i = 0; i < polygons.camera.size(); ++i) {
      if (!encloses(polygons.outlines, static_cast<Index>(i), p)) continue;
      const Index camera = polygons.camera[i];
      const double turn = random.between(0, 2 * kPi);
      const Point to = p + erosion[camera] * Point{std::cos(turn), std::sin(turn)};
      if (is_solid && town.is_in_the_way(p, to)) continue;
      CHECK(town.sees(camera, {town.x[camera], town.y[camera]}, to));
      ++walks;
    }
  }
  return walks;
}

}  // namespace

int main() {
  int walks = 0;
  for_seeds(40, [&](Random& random) { walks += test_erosion(random); });
  CHECK(walks > 1000);
  return for_seeds(60, test_town);
}
