#include "ground.hpp"

#include <array>

#include "box_round.hpp"

namespace camfence::gaps {
namespace {

// A point on a line counts as right of it, so that no leg slips between two edges.
bool is_left(Point p, Point from, Point to) { return cross(to - from, p - from) > 0; }

bool segments_cross(Point a, Point b, Point c, Point d) {
  return is_left(a, c, d) != is_left(b, c, d) && is_left(c, a, b) != is_left(d, a, b);
}

Point nearest_on(Point p, Point from, Point to) {
  const Point way = to - from;
  const double along = dot(p - from, way), whole = dot(way, way);
  if (along <= 0) return from;
  return along >= whole ? to : from + along / whole * way;
}

std::array<Point, 4> corners_of(const Box& box) {
  return {{box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}}};
}

}  // namespace

Leg shortest_leg(Point a, Point b, Point c, Point d) {
  // Rounding can make two segments of one line seem to cross, however far apart they are.
  if (segments_cross(a, b, c, d) && box_round(a, b).meets(box_round(c, d))) {
    const double before = cross(d - c, a - c), after = cross(d - c, b - c);
    const Point at = a + before / (before - after) * (b - a);
    return {at, at, 0};
  }
  Leg best{{}, {}, Box::kFar};
  const auto offer = [&best](Point from, Point to) {
    const double squared = dot(to - from, to - from);
    if (squared < best.length) best = {from, to, squared};
  };
  offer(a, nearest_on(a, c, d));
  offer(b, nearest_on(b, c, d));
  offer(nearest_on(c, a, b), c);
  offer(nearest_on(d, a, b), d);
  best.length = std::sqrt(best.length);
  return best;
}

Ground::Ground(Site site, const std::optional<Edge>& wall) : site_(std::move(site)), wall_(wall) {
  std::vector<Box> boxes;
  boxes.reserve(site_.edges().size());
  for (const Edge& edge : site_.edges()) boxes.push_back(box_round(edge.from, edge.to));
  edges_ = BoxTree(boxes);
}

bool Ground::holds(Point from, Point to) const {
  if (wall_ && segments_cross(from, to, wall_->from, wall_->to)) return false;
  const Box box = box_round(from, to);
  const Point way = to - from;
  bool crossed = false;
  edges_.search(
      [&](Index node) {
        const Box& other = edges_[node].box;
        if (crossed || !other.meets(box)) return false;
        const Point size = other.high - other.low;
        return std::abs(cross(way, middle_of(other) - from)) <=
               std::abs(way.x) * size.y + std::abs(way.y) * size.x;
      },
      [&](Index item) {
        crossed = segments_cross(from, to, site_.edges()[item].from, site_.edges()[item].to);
      });
  return !crossed;
}

bool Ground::is_clear(Point at, double radius) const {
  bool clear = true;
  edges_.search(
      [&](Index node) { return clear && box_distance(edges_[node].box, {at, at}) <= radius; },
      [&](Index item) {
        const Edge& edge = site_.edges()[item];
        clear = distance_to_segment(at, edge.from, edge.to) > radius;
      });
  return clear;
}

bool Ground::parts(const Box& a, const Box& b) const {
  if (wall_ && wall_parts(a, side_of(a), b, side_of(b))) return true;
  const Point from = middle_of(a), way = middle_of(b) - from;
  const double radius_a = norm(a.high - a.low) / 2, radius_b = norm(b.high - b.low) / 2;
  if (norm(way) <= radius_a + radius_b || holds(from, from + way)) return false;
  // Every leg passes through each of these discs.
  const auto shares = {0.5, 0.25, 0.75, 0.1, 0.9};
  return std::any_of(shares.begin(), shares.end(), [&](double share) {
    const Point at = from + share * way;
    return is_clear(at, radius_a + share * (radius_b - radius_a)) && !site_.contains(at);
  });
}

bool Ground::wall_parts(const Box& a, int side_a, const Box& b, int side_b) const {
  if (!wall_ || side_a * side_b >= 0) return false;
  const Point way = wall_->to - wall_->from;
  for (const Box& box : {a, b}) {
    for (const Point p : corners_of(box)) {
      const double along = dot(p - wall_->from, way);
      if (along < 0 || along > dot(way, way)) return false;
    }
  }
  return true;
}

int Ground::side_of(Span<Point> points) const {
  if (!wall_) return 0;
  std::size_t left = 0;
  for (const Point p : points) left += is_left(p, wall_->from, wall_->to) ? 1 : 0;
  if (left == 0) return -1;
  return left == points.size() ? 1 : 0;
}

int Ground::side_of(const Box& box) const {
  const auto corners = corners_of(box);
  return side_of({corners.data(), corners.size()});
}

}  // namespace camfence::gaps
