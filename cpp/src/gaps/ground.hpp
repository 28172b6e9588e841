// Where a leg may run and a camera may stand.
#pragma once

#include <optional>

#include "box_tree.hpp"
#include "camfence/site.hpp"

namespace camfence::gaps {

struct Leg {
  Point from, to;
  double length = 0;
};

// The shortest leg from the segment a b to the segment c d.
Leg shortest_leg(Point a, Point b, Point c, Point d);

class Ground {
 public:
  Ground(Site site, const std::optional<Edge>& wall);

  // Whether a leg from a point of the ground stays on it, and clear of the wall.
  bool holds(Point from, Point to) const;
  bool has_room(Point at, double radius) const {
    return site_.contains(at) && is_clear(at, radius);
  }
  // True only if the ground holds no leg from one box to the other. It may miss that.
  bool parts(const Box& a, const Box& b) const;
  // The same for the wall alone, and for shapes whose sides of it are known.
  bool wall_parts(const Box& a, int side_a, const Box& b, int side_b) const;
  // 1 or -1 if all the points are on one side of the wall's line, and otherwise 0.
  int side_of(Span<Point> points) const;
  int side_of(const Box& box) const;

 private:
  bool is_clear(Point at, double radius) const;

  Site site_;
  std::optional<Edge> wall_;
  BoxTree edges_;
};

}  // namespace camfence::gaps
