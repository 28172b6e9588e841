#include "shadow.hpp"

#include <cmath>
#include <utility>

#include "tolerances.hpp"

namespace camfence {
namespace {

constexpr int kPlaceSides = 64;  // of the polygon round a disc, which stands out by 0.12% at most

Point at_angle(double radians) { return {std::cos(radians), std::sin(radians)}; }

// The leftmost and rightmost directions from the places to a prism, if the two lie apart.
struct Tangents {
  void include(Point to, double radius) {
    const double square = dot(to, to) - radius * radius;
    if (square <= 0) return;
    const Point ahead = radius > 0 ? std::sqrt(square) * to : to, aside = radius * left_of(to);
    if (!found || cross(left, ahead + aside) > 0) left = ahead + aside;
    if (!found || cross(right, ahead - aside) < 0) right = ahead - aside;
    found = true;
  }

  Point left, right;
  bool found = false;
};

// Appends the convex parts of `polygon` outside some half-planes' intersection. False, with nothing
// appended, if that is all of it.
bool subtract(const std::vector<Point>& polygon, Span<HalfPlane> planes, std::vector<Places>& out) {
  const std::size_t before = out.size();
  std::vector<Point> rest = polygon, part;
  for (const HalfPlane& plane : planes) {
    clip_convex(rest, plane.opposite(), part);
    if (!part.empty()) out.push_back({part, 0});
    clip_convex(rest, plane, part);
    rest.swap(part);
  }
  if (rest.empty()) out.resize(before);
  return !rest.empty();
}

}  // namespace

Stretching::Stretching(double prism_height, double camera_height, double chin) {
  const bool over_camera = prism_height > camera_height, over_chin = prism_height > chin + kLevel;
  if (!over_camera && !over_chin) {
    most = 0;
  } else if (!over_camera && camera_height > prism_height) {
    most = (camera_height - chin) / (camera_height - prism_height);
  } else if (!over_chin) {
    least = std::max((chin - camera_height) / (prism_height - camera_height), 1.0);
  }
}

void find_places(Span<Prism> prisms, double camera_height, double error,
                 std::vector<Places>& found) {
  found.resize(1);
  found[0].corners.clear();
  found[0].radius = error;
  if (error == 0) return;
  std::vector<Places> parts, next;
  std::vector<HalfPlane> planes;
  bool is_cut = false;
  for (const Prism& prism : prisms) {
    if (prism.height <= camera_height || prism.corners.size() < 3) continue;
    bool is_apart = false;
    planes.clear();
    each_normal(prism.corners, [&](Point normal) {
      planes.push_back({normal, support(prism.corners, normal) + kWallClearance});
      is_apart = is_apart || planes.back().limit < -error;
    });
    if (is_apart) continue;
    if (parts.empty() && !is_cut) {
      Places& disc = parts.emplace_back();
      for (int i = 0; i < kPlaceSides; ++i) {
        const double radius = error / std::cos(kPi / kPlaceSides);
        disc.corners.push_back(radius * at_angle((2 * i + 1) * kPi / kPlaceSides));
      }
    }
    next.clear();
    for (Places& part : parts) {
      if (subtract(part.corners, planes, next)) {
        is_cut = true;
      } else {
        next.push_back(std::move(part));
      }
    }
    parts.swap(next);
  }
  if (is_cut) found = std::move(parts);
}

bool cast_shadow(Span<Point> prism, Stretching k, const Places& places, double growth, double reach,
                 std::vector<HalfPlane>& planes) {
  planes.clear();
  const Span<Point> corners = places.corners;
  // Which side of a wall such a camera is on cannot be told, so it is taken to see neither.
  if (k.is_endless() && prism.size() == 2 && corners.empty() &&
      distance_to_segment({}, prism[0], prism[1]) <= places.radius + kOnWall) {
    return true;
  }
  bool is_near = true;
  const auto add = [&](Point normal) {
    const double own = support(prism, normal);
    const double spread = own + (corners.empty() ? places.radius : support(corners, -1 * normal));
    double limit = own + growth + kShadowGrowth;
    if (spread < 0) limit += (k.least - 1) * spread;
    if (spread > kTangentRounding * reach) limit += (k.most - 1) * spread;
    if (limit < reach) planes.push_back({normal, limit});
    is_near = is_near && limit > -reach;
  };

  Tangents tangents;
  for (const Point q : prism) {
    if (corners.empty()) tangents.include(q, places.radius);
    for (const Point c : corners) tangents.include(q - c, 0);
  }
  if (tangents.found) {
    add(unit(left_of(tangents.left)));
    add(unit(right_of(tangents.right)));
  }
  each_normal(prism, add);

  // The places give their own shape to the corners of an end that is stretched.
  const double stretch = (k.is_endless() ? k.least : k.most) - 1;
  for (std::size_t i = 0; stretch > 0 && i < corners.size(); ++i) {
    const Point side = corners[(i + 1) % corners.size()] - corners[i];
    if (norm(side) > kSameCorner) add(unit(left_of(side)));
  }
  if (const double radius = std::min(stretch * places.radius + growth, 2 * reach); radius > 0) {
    const int count = static_cast<int>(kPi / std::acos(radius / (radius + kShadowCorner))) + 4;
    for (int i = 0; i < count; ++i) add(at_angle(2 * kPi * i / count));
  }
  return is_near;
}

}  // namespace camfence
