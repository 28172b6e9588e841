// The ground that a position error hides. Points are relative to where the camera is recorded.
//
// From a place c, a point q of an obstacle hides q + (k - 1) (q - c) for each k in an interval. For
// one edge and a convex set of places, all that is convex. It is a polygon, with a copy of the set
// of places at each corner. Each of those parts is a *blot*.
#pragma once

#include <optional>

#include "verifier/slice.hpp"

namespace camfence::verifier {

// The points p with dot(p, inwards) >= least.
struct HalfPlane {
  Vec inwards;
  double least = 0;

  double depth(Vec p) const { return dot(p, inwards) - least; }
};

// A convex set of places where the camera may stand: a disc, or its part on one side of a wall.
struct Places {
  double radius = 0;
  std::optional<HalfPlane> side;

  // The place that is furthest in a direction.
  Vec furthest(Vec way) const;
  // The ends of the straight part of the outline, if there is a side.
  std::array<Vec, 2> chord() const;
};

// The points within some half-planes, and within a disc if the radius is above 0.
struct Blot {
  std::vector<HalfPlane> planes;
  Vec centre;
  double radius = 0;
  // The straight parts of the outline.
  std::vector<Curve> sides;

  // The hull of some points.
  static Blot around(std::vector<Vec> points);
  // The part of a ray within the blot.
  std::optional<Stretch> on(Vec ray) const;
};

// Adds the blots of the edge from a to b, for k in `stretch`, as far as they lie within `reach`.
void cast(Vec a, Vec b, std::array<double, 2> stretch, const Places& places, double reach,
          std::vector<Blot>& blots);

// The band that an inset takes from the side of a view that runs in the direction `way`.
Blot band_along(Vec way, double inset, double reach);

// Places keep this clear of an obstacle.
inline constexpr double kClearance = 2e-6;

}  // namespace camfence::verifier
