// Points, boxes, and a site's boundary indexed for local queries.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "camfence/types.hpp"

namespace camfence {

// Metres; x east, y north.
struct Point {
  double x = 0, y = 0;
};

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(double s, Point a) { return {s * a.x, s * a.y}; }
inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
inline double norm(Point a) { return std::sqrt(dot(a, a)); }

// Whether the edge from a to b crosses the ray that goes from the origin up the y axis. The origin
// is within a polygon if an odd number of its edges do.
inline bool crosses_ray(Point a, Point b) {
  return (a.x > 0) != (b.x > 0) && (cross(a, b) > 0) == (a.x > 0);
}

inline double distance_to_segment(Point p, Point from, Point to) {
  const Point way = to - from;
  const double along = dot(way, way) > 0 ? dot(p - from, way) / dot(way, way) : 0;
  return norm(p - from - std::clamp(along, 0.0, 1.0) * way);
}

struct Box {
  static constexpr double kFar = std::numeric_limits<double>::infinity();
  Point low{kFar, kFar}, high{-kFar, -kFar};

  void include(Point p) {
    low = {std::min(low.x, p.x), std::min(low.y, p.y)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y)};
  }
  bool meets(const Box& other) const {
    return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y &&
           other.low.y <= high.y;
  }
};

enum class Side : std::int32_t { kEntry = 0, kExit = 1, kStart = 2, kEnd = 3 };

// A straight stretch of the boundary. Edges of the start and the end run from entry to exit.
struct Edge {
  Point from, to;
  Side side = Side::kEntry;
};

// The ground enclosed by a set of edges, which form closed loops that do not cross. A strip has
// one start edge and one end edge. A ring has neither, or is cut open into a strip whose start and
// end face each other across a hairline seam.
class Site {
 public:
  // Queries are fastest when consecutive edges are neighbours.
  explicit Site(std::vector<Edge> edges);

  const std::vector<Edge>& edges() const { return edges_; }
  const Box& bounds() const { return tree_[1]; }

  // By crossing parity: a point on the boundary may fall either way.
  bool contains(Point p) const { return contains(p, {}); }
  // The same for origin + offset, without the rounding of that sum.
  bool contains(Point origin, Point offset) const;

  // Calls visit(edge) for each edge whose box meets `box`.
  template <class Visit>
  void near(const Box& box, Visit&& visit) const {
    std::size_t stack[64];
    int top = 0;
    stack[top++] = 1;
    while (top > 0) {
      const std::size_t node = stack[--top];
      if (!tree_[node].meets(box)) continue;
      if (node >= leaves_) {
        visit(edges_[node - leaves_]);
      } else {
        stack[top++] = 2 * node + 1;
        stack[top++] = 2 * node;
      }
    }
  }

 private:
  std::vector<Edge> edges_;
  std::size_t leaves_ = 1;
  std::vector<Box> tree_;  // a binary heap of boxes; edge i is leaf leaves_ + i
};

}  // namespace camfence
