// Where straight segments cross. The plane is halved into tiles and each tile is cut into a grid,
// whose crowded cells are cut again. Then every two segments of a cell are compared.
#pragma once

#include <vector>

#include "camfence/buffer.hpp"
#include "camfence/site.hpp"
#include "camfence/types.hpp"

namespace camfence::detail {

// Polylines, end to end. Segment s joins points[s] to points[s + 1] within one line, and a closed
// line repeats its first point.
struct Lines {
  Buffer<Point> points;
  std::vector<Index> first{0};  // line i is points[first[i]] up to points[first[i + 1]]
  std::vector<Box> boxes;

  Index size() const { return static_cast<Index>(first.size()) - 1; }
  // Ends the line whose points were just added.
  void finish();
  // How far along segment s, from 0 to 1, it meets the straight line through segment `other`.
  double along(Index s, Index other) const {
    const Point origin = points[other], way = points[other + 1] - origin;
    const double before = cross(way, points[s] - origin);
    return before / (before - cross(way, points[s + 1] - origin));
  }
  Point meeting(Index s, Index other) const {
    return points[s] + along(s, other) * (points[s + 1] - points[s]);
  }
};

struct Crossing {
  Index a, b;  // segments; b crosses a from its right to its left
};

// Each crossing once, in batches. The lines must be in general position: segments that only touch
// do not count. More than `limit` crossings throws std::length_error.
std::vector<Buffer<Crossing>> find_crossings(const Lines& lines, std::size_t limit,
                                             const Control& control);

}  // namespace camfence::detail
