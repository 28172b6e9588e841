// Convex polygons, as corners in anticlockwise order and as half-planes.
#pragma once

#include <algorithm>
#include <vector>

#include "camfence/site.hpp"
#include "camfence/types.hpp"

namespace camfence {

inline Point left_of(Point way) { return {-way.y, way.x}; }
inline Point right_of(Point way) { return {way.y, -way.x}; }
inline Point unit(Point way) { return (1 / norm(way)) * way; }

// The points p with dot(normal, p) <= limit. The normal is a unit vector.
struct HalfPlane {
  Point normal;
  double limit;

  double excess(Point p) const { return dot(normal, p) - limit; }
  HalfPlane opposite() const { return {-1 * normal, -limit}; }
};

// The largest dot(p, way) over some points.
inline double support(Span<Point> points, Point way) {
  double most = -Box::kFar;
  for (const Point p : points) most = std::max(most, dot(p, way));
  return most;
}

// Sutherland and Hodgman's step. What is left of a polygon has three corners or more, or none.
inline void clip_convex(Span<Point> polygon, const HalfPlane& plane, std::vector<Point>& left) {
  left.clear();
  if (polygon.empty()) return;
  Point from = polygon[polygon.size() - 1];
  double before = plane.excess(from);
  for (const Point to : polygon) {
    const double after = plane.excess(to);
    if ((before < 0 && after > 0) || (before > 0 && after < 0)) {
      left.push_back(from + (before / (before - after)) * (to - from));
    }
    if (after <= 0) left.push_back(to);
    from = to, before = after;
  }
  if (left.size() < 3) left.clear();
}

// What some half-planes leave of the square that reaches `side` from the origin.
inline void clip_square(Span<HalfPlane> planes, double side, std::vector<Point>& polygon,
                        std::vector<Point>& scratch) {
  polygon.assign({{-side, -side}, {side, -side}, {side, side}, {-side, side}});
  for (const HalfPlane& plane : planes) {
    clip_convex(polygon, plane, scratch);
    polygon.swap(scratch);
  }
}

// Calls visit(normal) with each side's outward normal, and with one more across each sharp corner,
// so that moving the sides out moves no corner far. Two corners make a segment.
template <class Visit>
void each_normal(Span<Point> corners, Visit&& visit) {
  Point before = unit(corners[0] - corners[corners.size() - 1]);
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Point after = unit(corners[i + 1 == corners.size() ? 0 : i + 1] - corners[i]);
    if (dot(before, after) < -0.8) visit(unit(before - after));
    visit(right_of(after));
    before = after;
  }
}

}  // namespace camfence
