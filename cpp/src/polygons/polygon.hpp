// A polygon made ready for tests against others.
//
// Terms. An edge may be the chord of an arc that stands out from the polygon; its *bulge* is how
// far the arc's middle lies from it. A loop is split into *polylines* of a few edges that run much
// the same way. Each has a tight box, so most pairs of edges are never compared.
#pragma once

#include <vector>

#include "camfence/polygons.hpp"
#include "tolerances.hpp"

namespace camfence {

// Consecutive edges of a loop: from the point `before`, through `count` further points.
struct Polyline {
  Box box;  // grown by `bulge`, and by half of kPolygonsMeet
  const Point* before;
  const Point* points;
  const float* bulges;  // null if all are 0
  std::uint32_t count;
  float bulge;  // the largest
};

// A view of points and polylines that someone else owns.
struct Polygon {
  Span<Polyline> edges;
  Box box;
  Point centre;   // a point of the polygon
  double radius;  // of a disc round the centre that lies within it; it may be 0
  double bulge;   // the largest
  Index camera;
  int winding;  // 1 for a single anticlockwise loop, -1 for a clockwise one, and otherwise 0

  bool contains(Point p) const;
  bool meets(const Polygon& other) const;
  bool meets(Point from, Point to) const;
  // Calls visit(begin, end) for each edge that meets a segment, with the stretch of the segment
  // that the edge lies beside, in metres from `from`.
  template <class Visit>
  void contacts(Point from, Point to, Visit&& visit) const;
};

// The polygons of one batch, which must outlive them.
class PreparedPolygons {
 public:
  PreparedPolygons() = default;
  explicit PreparedPolygons(const Polygons& batch);
  PreparedPolygons(PreparedPolygons&&) = default;
  PreparedPolygons& operator=(PreparedPolygons&&) = default;

  const std::vector<Polygon>& polygons() const { return polygons_; }

 private:
  std::vector<Polyline> edges_;
  std::vector<Polygon> polygons_;
};

// Whether two segments come within `gap` of each other, or within a few times that.
bool segments_meet(Point a, Point b, Point c, Point d, double gap = kPolygonsMeet);

template <class Visit>
void Polygon::contacts(Point from, Point to, Visit&& visit) const {
  const Point way = (1 / norm(to - from)) * (to - from);
  for (const Polyline& line : edges) {
    Point a = *line.before;
    for (const Point b : Span<Point>(line.points, line.count)) {
      const double p = dot(a - from, way), q = dot(b - from, way);
      if (segments_meet(a, b, from, to)) {
        // An edge that only ends on the segment touches it there alone.
        const bool has_a = segments_meet(a, a, from, to), has_b = segments_meet(b, b, from, to);
        const double begin = has_a || !has_b ? p : q, end = has_b || !has_a ? q : p;
        visit(std::min(begin, end), std::max(begin, end));
      }
      a = b;
    }
  }
}

}  // namespace camfence
