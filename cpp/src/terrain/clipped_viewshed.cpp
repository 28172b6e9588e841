#include "clipped_viewshed.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "box_round.hpp"
#include "disjoint_sets.hpp"
#include "erosion.hpp"
#include "tolerances.hpp"

namespace camfence {
namespace {

Point swapped(Point p, int axis) { return axis == 0 ? p : Point{p.y, p.x}; }

// Where an edge meets a line along x at height y. One that runs along the line does not.
bool meets_line(Point from, Point to, double y, double& x) {
  if (y < std::min(from.y, to.y) - kOnEdge || y > std::max(from.y, to.y) + kOnEdge ||
      std::abs(to.y - from.y) < kOnEdge) {
    return false;
  }
  x = from.x + std::clamp((y - from.y) / (to.y - from.y), 0.0, 1.0) * (to.x - from.x);
  return true;
}

}  // namespace

ClippedViewshed::ClippedViewshed(const Site& site, const SceneSolids& solids, double resolution,
                                 double erosion, Window& window)
    : site_(site), resolution_(resolution), window_(window) {
  if (window.points.empty()) return;
  std::vector<Edge> edges;
  const Box box = box_round(point(-1, -1), point(window.columns, window.rows), kOnEdge);
  site.near(box, [&](const Edge& edge) { edges.push_back(edge); });
  if (edges.empty() && !site.contains(point(0, 0))) return;
  if (erosion > 0) erode(window, erosion, resolution, solids, kEroded);
  cut(edges);
  find_runs(!edges.empty());
  join_runs();
  for (const Edge& edge : edges) {
    if (edge.side == Side::kStart || edge.side == Side::kEnd) find_touches(edge);
  }
  find_contacts(solids, box);
}

// Calls visit(axis, line, place) where an edge meets a row (axis 0) or a column (axis 1) in or just
// beyond the window. `place` counts steps along it, and is whole when it is at a point.
template <class Visit>
void ClippedViewshed::crossings(const Edge& edge, Visit&& visit) const {
  for (const int axis : {0, 1}) {
    const Point from = swapped(edge.from, axis), to = swapped(edge.to, axis);
    const Point corner = swapped(point(0, 0), axis);
    const Point size = swapped({1.0 * window_.columns, 1.0 * window_.rows}, axis);
    const auto line_of = [&](double y) {
      return static_cast<int>(std::clamp((y - corner.y) / resolution_, 0.0, size.y - 1));
    };
    const int last = line_of(std::max(from.y, to.y) + resolution_);
    for (int line = line_of(std::min(from.y, to.y)); line <= last; ++line) {
      double x = 0;
      if (!meets_line(from, to, swapped(point(line, line), axis).y, x)) continue;
      double place = (x - corner.x) / resolution_;
      if (std::abs(place - std::round(place)) * resolution_ <= kOnEdge) place = std::round(place);
      if (place >= -1 && place <= size.x) visit(axis, line, place);
    }
  }
}

bool ClippedViewshed::covers(Point p) const {
  bool on_edge = false;
  site_.near(box_round(p, p, 2 * kOnEdge), [&](const Edge& edge) {
    const Point along = edge.to - edge.from;
    on_edge = on_edge || std::abs(cross(along, p - edge.from)) < 2 * kOnEdge * norm(along);
  });
  return on_edge || site_.contains(p);
}

// Whether the way between two points of one row or column stays within the site.
bool ClippedViewshed::reaches(Point from, Point to) const {
  const int axis = from.y == to.y ? 0 : 1;
  const Box span = box_round(swapped(from, axis), swapped(to, axis), -2 * kOnEdge);
  bool crossed = false;
  site_.near(box_round(from, to, kOnEdge), [&](const Edge& edge) {
    double x = 0;
    if (meets_line(swapped(edge.from, axis), swapped(edge.to, axis), swapped(from, axis).y, x)) {
      crossed = crossed || (x > span.low.x && x < span.high.x);
    }
  });
  return !crossed && covers(0.5 * (from + to));
}

void ClippedViewshed::cut(const std::vector<Edge>& edges) {
  std::vector<std::pair<int, int>> on_boundary;
  for (const Edge& edge : edges) {
    crossings(edge, [&](int axis, int line, double place) {
      const int before = static_cast<int>(std::floor(place));
      const int column = axis == 0 ? before : line, row = axis == 0 ? line : before;
      if (!holds(column, row)) return;
      flags(column, row) |= place == before ? kOnBoundary : kCut[axis];
      if (place == before) on_boundary.emplace_back(column, row);
    });
  }
  // A step between two points of the boundary may run outside without crossing it.
  for (const auto& [column, row] : on_boundary) {
    for (const int direction : {0, 1}) {
      const int i = column + kAcross[direction], j = row + kUp[direction];
      if (joins(column, row, direction) && (flags(i, j) & kOnBoundary) != 0 &&
          !covers(0.5 * (point(column, row) + point(i, j)))) {
        flags(column, row) |= kCut[direction];
      }
    }
  }
}

void ClippedViewshed::find_runs(bool clipped) {
  const int columns = window_.columns;
  for (int row = 0; row < window_.rows; ++row) {
    std::uint8_t* points = &flags(0, row);
    bool known = !clipped, inside = true;  // the answer holds until the boundary is next met
    for (int column = 0; column < columns; ++column) {
      const std::uint8_t here = points[column];
      if (here == 0) continue;
      const int first = column;
      if (here == kSeen) {
        while (column + 1 < columns && points[column + 1] == kSeen) ++column;
      }
      if ((here & kSeen) != 0) {
        const bool on_boundary = (here & kOnBoundary) != 0;
        if (!known && !on_boundary) inside = site_.contains(point(first, row));
        known = true;
        if (!inside && !on_boundary) {
          for (int i = first; i <= column; ++i) points[i] &= ~kSeen;
        } else if (joins(first, row, 2)) {
          runs_.back().last = column;
        } else {
          runs_.push_back({row, first, column, kNone});
        }
      }
      if ((here & (kOnBoundary | kCut[0])) != 0) known = false;
    }
  }
}

// Gives each run its piece. Pieces are numbered in the order of their first runs.
void ClippedViewshed::join_runs() {
  DisjointSets pieces;
  pieces.reset(runs_.size());
  const auto count = static_cast<Index>(runs_.size());
  for (Index upper = 0, lower = 0; upper < count; ++upper) {
    const Run run = runs_[upper];
    while (std::tie(runs_[lower].row, runs_[lower].last) < std::tuple(run.row - 1, run.first)) {
      ++lower;
    }
    for (Index other = lower; runs_[other].row < run.row && runs_[other].first <= run.last;
         ++other) {
      const int last = std::min(run.last, runs_[other].last);
      for (int column = std::max(run.first, runs_[other].first); column <= last; ++column) {
        if (!joins(column, run.row, 3)) continue;
        const Index a = pieces.root(upper), b = pieces.root(other);
        pieces.join(std::max(a, b), std::min(a, b));
        break;
      }
    }
  }
  for (Index run = 0; run < count; ++run) {
    const Index first = pieces.root(run);
    runs_[run].piece = first == run ? piece_count_++ : runs_[first].piece;
  }
}

void ClippedViewshed::find_touches(const Edge& end) {
  crossings(end, [&](int axis, int line, double place) {
    for (const int sense : {1, -1}) {
      const int nearest = static_cast<int>(sense > 0 ? std::floor(place) : std::ceil(place));
      for (int along = nearest; std::abs(place - along) <= 1; along -= sense) {
        const int column = axis == 0 ? along : line, row = axis == 0 ? line : along;
        if (!holds(column, row) || (flags(column, row) & kSeen) == 0) continue;
        const int direction = axis + 1 - sense;
        const double length = std::abs(place - along) * resolution_;
        // Only a step between two points that erosion has spared is sure to be spared itself.
        const int i = column + kAcross[direction], j = row + kUp[direction];
        if (length > 0 && holds(i, j) && (flags(i, j) & kEroded) != 0) continue;
        const Point from = point(column, row);
        if (!reaches(from, from + length * Point{1.0 * kAcross[direction], 1.0 * kUp[direction]}))
          continue;
        const auto run = std::partition_point(runs_.begin(), runs_.end(), [&](const Run& other) {
          return std::tie(other.row, other.last) < std::tie(row, column);
        });
        touches_.push_back({column, row, direction, end.side, length, run->piece});
      }
    }
  });
}

void ClippedViewshed::find_contacts(const SceneSolids& solids, const Box& box) {
  solids.near(box, [&](Index solid) {
    const Polygon& polygon = solids.polygons()[solid];
    const std::size_t known = touches_.size();
    for (const Polyline& line : polygon.edges) {
      if (!line.box.meets(box)) continue;
      Point from = *line.before;
      for (const Point to : Span<Point>(line.points, line.count)) {
        find_touches({from, to, Side::kEntry});
        from = to;
      }
    }
    for (std::size_t i = known; i < touches_.size(); ++i) {
      contacts_.emplace_back(touches_[i].piece, solid);
    }
    // Any other piece lies wholly in the solid or wholly out. Pieces begin in order of number.
    Index next = 0;
    for (const Run& run : runs_) {
      if (run.piece != next) continue;
      const Point p = point(run.first, run.row);
      if (polygon.box.meets({p, p}) && polygon.contains(p)) contacts_.emplace_back(next, solid);
      ++next;
    }
  });
  std::sort(contacts_.begin(), contacts_.end());
  contacts_.erase(std::unique(contacts_.begin(), contacts_.end()), contacts_.end());
}

}  // namespace camfence
