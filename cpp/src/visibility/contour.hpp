// The boundary of a Region, as polygons.
//
// A cell's far bound runs anticlockwise and its near bound back. At any one turn as many bounds
// arrive as leave, and the n-th to arrive, counted outwards, goes on by the n-th to leave. So loops
// close whatever the rounding, and the cells that they pass through make up the pieces.
#pragma once

#include <vector>

#include "camfence/polygons.hpp"
#include "disjoint_sets.hpp"
#include "region.hpp"

namespace camfence {

// A camera's own coordinates. The origin is `centre` plus the far smaller `nudge`.
struct CameraFrame {
  Point centre, nudge, x_axis;

  Point local(Point p) const {
    const Point offset = (p - centre) - nudge;
    return {dot(x_axis, offset), cross(x_axis, offset)};
  }
  // Of a local point, from the centre.
  Point offset(Point p) const { return nudge + p.x * x_axis + p.y * left_of(x_axis); }
};

// Keeps its working memory from one region to the next.
class Contour {
 public:
  // Appends a polygon for each piece. Arcs stray up to `tolerance` into the region.
  void trace(const Region& region, const CameraFrame& frame, double tolerance, Index camera,
             Polygons& polygons);

 private:
  // Bound 2 i is cell i's far one, and 2 i + 1 its near one.
  struct End {
    double turn, nearness;
    Index bound;
  };

  void join(const Region& region);
  void follow(const Region& region, Index first, double tolerance);
  void add_arc(const Region& region, const Region::Cell& cell, bool near, double tolerance);
  void add(Point p, double curvature = 0);

  std::vector<End> arrivals_, departures_;
  std::vector<Index> next_, order_;
  DisjointSets pieces_;  // of the cells
  std::vector<Point> loop_;
  std::vector<float> bulges_;
};

}  // namespace camfence
