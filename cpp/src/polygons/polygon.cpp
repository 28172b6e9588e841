#include "polygon.hpp"

#include <algorithm>
#include <stdexcept>

#include "box_round.hpp"
#include "tolerances.hpp"

namespace camfence {
namespace {

// The most edges in a polyline. One along an arc has fewer, because a sketch replaces it by a
// single chord, and must allow for how far the arc stands out from that.
constexpr std::uint32_t kMostStraightEdges = 12, kMostBulgingEdges = 5;
// The cotangent of 25 degrees. A sharper corner ends a polyline, so that its box stays tight.
constexpr double kSharpCorner = 2.1;
// A bulging edge is tested as this many chords. They stray from its arc by a 256th of the bulge.
constexpr int kBendSteps = 16;

// Whether c and d both lie over `gap` from the line through a and b, on one side.
bool is_aside(Point a, Point b, Point c, Point d, double gap) {
  const Point way = b - a;
  const double p = cross(way, c - a), q = cross(way, d - a);
  return p * q > 0 && std::min(p * p, q * q) > gap * gap * dot(way, way);
}

// An edge with its bulge, as a parabola. That is cheaper than the true arc, and lies just inside
// it, so it errs towards finding no link.
struct BentEdge {
  BentEdge(const Polyline& line, std::size_t edge)
      : from(edge == 0 ? *line.before : line.points[edge - 1]), way(line.points[edge] - from) {
    if (line.bulges == nullptr || line.bulges[edge] == 0) return;
    steps = kBendSteps;
    out = 4 * line.bulges[edge] / norm(way) * Point{way.y, -way.x};
  }

  Point at(int step) const {
    const double t = static_cast<double>(step) / steps;
    return from + t * way + t * (1 - t) * out;
  }

  Point from, way;
  Point out;  // four times the step from the chord's middle to the parabola's
  int steps = 1;
};

// `gap` allows for both bulges. It rules out the chords of `one` that are far from all of `other`.
bool bent_edges_meet(const BentEdge& one, const BentEdge& other, double gap) {
  for (int i = 0; i < one.steps; ++i) {
    const Point a = one.at(i), b = one.at(i + 1);
    if (!segments_meet(a, b, other.from, other.from + other.way, gap)) continue;
    for (int j = 0; j < other.steps; ++j) {
      if (segments_meet(a, b, other.at(j), other.at(j + 1))) return true;
    }
  }
  return false;
}

// Edges are first compared as straight chords, with the bulges as a margin. Only a pair that meets
// within that margin, but not without it, is bent.
bool polylines_meet(const Polyline& one, const Polyline& other) {
  const double gap = kPolygonsMeet + one.bulge + other.bulge;
  Point a = *one.before;
  for (std::size_t i = 0; i < one.count; a = one.points[i++]) {
    const Point b = one.points[i];
    if (!box_round(a, b, kPolygonsMeet / 2 + one.bulge).meets(other.box)) continue;
    Point c = *other.before;
    for (std::size_t j = 0; j < other.count; c = other.points[j++]) {
      const Point d = other.points[j];
      if (is_aside(a, b, c, d, gap) || !segments_meet(a, b, c, d, gap)) continue;
      if (segments_meet(a, b, c, d) || bent_edges_meet({one, i}, {other, j}, gap)) return true;
    }
  }
  return false;
}

// Calls visit(a, b) with the ends of each edge, relative to `origin`.
template <class Visit>
void each_edge(const Polygon& polygon, Point origin, Visit&& visit) {
  for (const Polyline& line : polygon.edges) {
    Point a = *line.before - origin;
    for (std::size_t i = 0; i < line.count; ++i) {
      const Point b = line.points[i] - origin;
      visit(a, b);
      a = b;
    }
  }
}

double distance_to_outline(const Polygon& polygon, Point p) {
  double least = Box::kFar;  // squared
  each_edge(polygon, p, [&](Point a, Point b) {
    // Unless p is beside the edge, an end is nearest. The end `a` is another edge's `b`.
    const Point way = b - a;
    const bool is_beside = dot(a, way) < 0 && dot(b, way) > 0;
    least = std::min(least, is_beside ? cross(a, b) * cross(a, b) / dot(way, way) : dot(b, b));
  });
  return std::sqrt(least);
}

// Finds the winding, and the largest disc round the centroid that lies within the polygon. Two
// polygons whose discs meet are linked, and most links are found that way. If the centroid lies
// outside, as a crescent's does, a corner serves as a disc of radius 0.
void inscribe_disc(Polygon& polygon) {
  const Point corner = *polygon.edges[0].before;
  Point moment;
  double twice_area = 0;
  each_edge(polygon, corner, [&](Point a, Point b) {
    twice_area += cross(a, b);
    moment = moment + cross(a, b) * (a + b);
  });
  polygon.winding *= static_cast<int>(twice_area > 0) - static_cast<int>(twice_area < 0);
  const Point centroid = corner + (1 / (3 * twice_area)) * moment;
  const bool is_within = polygon.box.meets({centroid, centroid}) && polygon.contains(centroid);
  polygon.centre = is_within ? centroid : corner;
  polygon.radius = is_within ? distance_to_outline(polygon, centroid) : 0;
}

// The polyline whose first edge ends at the point `first`, in the loop from `begin` up to `end`.
Polyline polyline_from(const Polygons& batch, std::int64_t first, std::int64_t begin,
                       std::int64_t end) {
  const Point* const points = batch.outlines.points.data();
  Polyline line{};
  line.before = points + (first == begin ? end : first) - 1;
  line.points = points + first;
  line.bulges = batch.bulges.empty() ? nullptr : &batch.bulges[first];
  Point from = *line.before, last_way;
  line.box.include(from);
  for (std::int64_t at = first; at < end; ++at, ++line.count) {
    const Point way = points[at] - from;
    const bool is_full = line.count >= (line.bulge > 0 ? kMostBulgingEdges : kMostStraightEdges);
    if (is_full || kSharpCorner * std::abs(cross(last_way, way)) > dot(last_way, way)) break;
    line.box.include(points[at]);
    if (line.bulges != nullptr) line.bulge = std::max(line.bulge, batch.bulges[at]);
    last_way = way;
    from = points[at];
  }
  line.box = box_round(line.box.low, line.box.high, kPolygonsMeet / 2 + line.bulge);
  return line;
}

}  // namespace

bool segments_meet(Point a, Point b, Point c, Point d, double gap) {
  return box_round(a, b, gap).meets(box_round(c, d, 0)) && !is_aside(a, b, c, d, gap) &&
         !is_aside(c, d, a, b, gap);
}

bool Polygon::contains(Point p) const {
  bool inside = false;
  for (const Polyline& line : edges) {
    if (p.x < line.box.low.x || p.x > line.box.high.x) continue;
    Point a = *line.before - p;
    for (std::size_t i = 0; i < line.count; ++i) {
      const Point b = line.points[i] - p;
      if (crosses_ray(a, b)) inside = !inside;
      a = b;
    }
  }
  return inside;
}

// Connected polygons whose edges do not meet are apart, or one lies within the other.
bool Polygon::meets(const Polygon& other) const {
  for (const Polyline& line : edges) {
    if (!line.box.meets(other.box)) continue;
    for (const Polyline& across : other.edges) {
      if (!line.box.meets(across.box)) continue;
      if (line.count <= across.count ? polylines_meet(line, across)
                                     : polylines_meet(across, line)) {
        return true;
      }
    }
  }
  const auto holds = [](const Polygon& outer, const Polygon& inner) {
    return outer.box.meets({inner.centre, inner.centre}) && outer.contains(inner.centre);
  };
  return holds(*this, other) || holds(other, *this);
}

bool Polygon::meets(Point from, Point to) const {
  const Polyline segment{box_round(from, to, kPolygonsMeet / 2), &from, &to, nullptr, 1, 0};
  return contains(from) || std::any_of(edges.begin(), edges.end(), [&](const Polyline& line) {
           return line.box.meets(segment.box) && polylines_meet(segment, line);
         });
}

PreparedPolygons::PreparedPolygons(const Polygons& batch) {
  const Outlines& outlines = batch.outlines;
  if (!batch.bulges.empty() && batch.bulges.size() != outlines.points.size()) {
    throw std::invalid_argument("give a bulge for each point, or none");
  }
  std::vector<std::size_t> first;  // where each polygon's polylines begin
  edges_.reserve(outlines.points.size() / 2);
  polygons_.reserve(batch.camera.size());
  for (std::size_t loop = 0; loop < outlines.owner.size(); ++loop) {
    const auto owner = static_cast<std::size_t>(outlines.owner[loop]);
    const std::int64_t begin = outlines.offsets[loop], end = outlines.offsets[loop + 1];
    if (owner >= batch.camera.size() || end - begin < 2) {
      throw std::invalid_argument("each loop needs two points, and a polygon with a camera");
    }
    if (loop == 0 || outlines.owner[loop] != outlines.owner[loop - 1]) {
      polygons_.push_back({{}, {}, {}, 0, 0, batch.camera[owner], 1});
      first.push_back(edges_.size());
    } else {
      polygons_.back().winding = 0;  // it has several loops
    }
    Polygon& polygon = polygons_.back();
    for (std::int64_t at = begin; at < end; at += edges_.back().count) {
      const Polyline& line = edges_.emplace_back(polyline_from(batch, at, begin, end));
      polygon.bulge = std::max<double>(polygon.bulge, line.bulge);
      polygon.box.include(line.box.low);
      polygon.box.include(line.box.high);
    }
  }
  // The views can be made only now that `edges_` has stopped growing.
  first.push_back(edges_.size());
  for (std::size_t i = 0; i < polygons_.size(); ++i) {
    polygons_[i].edges = {edges_.data() + first[i], first[i + 1] - first[i]};
    inscribe_disc(polygons_[i]);
  }
}

}  // namespace camfence
