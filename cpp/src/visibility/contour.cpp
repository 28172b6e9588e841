#include "contour.hpp"

#include <numeric>
#include <tuple>
#include <utility>

#include "tolerances.hpp"

namespace camfence {
namespace {

bool are_apart(Point a, Point b) { return dot(a - b, a - b) > kLeastEdge * kLeastEdge; }

const Region::Bound& bound_of(const Region& region, Index bound) {
  const Region::Cell& cell = region.cells()[bound / 2];
  return bound % 2 == 1 ? cell.near : cell.far;
}

// Where a bound begins, or ends.
Point tip_of(const Region& region, Index bound, bool end) {
  const Region::Cell& cell = region.cells()[bound / 2];
  const bool last = end == (bound % 2 == 0);
  const Region::Bound& own = bound_of(region, bound);
  return (1 / (last ? own.last : own.first)) * diamond_at(last ? cell.last : cell.first);
}

}  // namespace

void Contour::trace(const Region& region, const CameraFrame& frame, double tolerance, Index camera,
                    Polygons& polygons) {
  join(region);
  tolerance = std::min(tolerance, std::max((region.outer() - region.inner()) / 3, kFinestArc));
  Outlines& outlines = polygons.outlines;
  Index piece = kNone;
  for (const Index first : order_) {
    if (next_[first] == kNone) continue;
    follow(region, first, tolerance);
    if (loop_.size() < 3) continue;
    if (const Index root = pieces_.root(first / 2); std::exchange(piece, root) != root) {
      polygons.camera.push_back(camera);
    }
    for (const Point p : loop_) outlines.points.push_back(frame.centre + frame.offset(p));
    polygons.bulges.insert(polygons.bulges.end(), bulges_.begin(), bulges_.end());
    outlines.offsets.push_back(static_cast<std::int64_t>(outlines.points.size()));
    outlines.owner.push_back(static_cast<Index>(polygons.camera.size() - 1));
  }
}

// Leaves each bound's successor, the cells joined into pieces, and the bounds in order of piece.
void Contour::join(const Region& region) {
  arrivals_.clear(), departures_.clear();
  Index bound = 0;
  for (const Region::Cell& cell : region.cells()) {
    const double last = cell.last == 4 ? 0 : cell.last;
    departures_.push_back({cell.first, cell.far.first, bound});
    arrivals_.push_back({last, cell.far.last, bound++});
    departures_.push_back({last, cell.near.last, bound});
    arrivals_.push_back({cell.first, cell.near.first, bound++});
  }
  for (std::vector<End>* ends : {&arrivals_, &departures_}) {
    std::sort(ends->begin(), ends->end(), [](const End& a, const End& b) {
      return std::tie(a.turn, b.nearness, a.bound) < std::tie(b.turn, a.nearness, b.bound);
    });
  }
  next_.resize(bound), order_.resize(bound);
  pieces_.reset(bound / 2);
  for (Index i = 0; i < bound; ++i) {
    next_[arrivals_[i].bound] = departures_[i].bound;
    pieces_.join(arrivals_[i].bound / 2, departures_[i].bound / 2);
  }
  std::iota(order_.begin(), order_.end(), 0);
  std::sort(order_.begin(), order_.end(), [&](Index a, Index b) {
    return std::pair(pieces_.root(a / 2), a) < std::pair(pieces_.root(b / 2), b);
  });
}

void Contour::follow(const Region& region, Index first, double tolerance) {
  loop_.clear(), bulges_.clear();
  for (Index bound = first; next_[bound] != kNone;) {
    const Index next = std::exchange(next_[bound], kNone), line = bound_of(region, bound).line;
    const Point end = tip_of(region, bound, true), on = tip_of(region, next, false);
    if (line == Region::kArc) {
      if (loop_.empty()) add(tip_of(region, bound, false));
      add_arc(region, region.cells()[bound / 2], bound % 2 == 1, tolerance);
    }
    const bool goes_straight = line != Region::kArc && line == bound_of(region, next).line &&
                               bound % 2 == next % 2 && !are_apart(end, on);
    const bool is_outer = line == Region::kArc && bound % 2 == 0;
    if (!goes_straight) add(end, is_outer ? 1 / region.outer() : 0), add(on);
    bound = next;
  }
  while (loop_.size() > 1 && !are_apart(loop_.back(), loop_[0])) {
    bulges_[0] = bulges_.back();
    loop_.pop_back(), bulges_.pop_back();
  }
}

// The points between an arc's ends. Chords of the outer arc and tangents of the inner one lie
// within the cell, once the tangents are short enough to stay off its far bound.
void Contour::add_arc(const Region& region, const Region::Cell& cell, bool near, double tolerance) {
  const double radius = near ? region.inner() : region.outer();
  if (near) tolerance = std::max(tolerance / 4, kFinestArc);  // it has no bulges
  const Point from = unit(diamond_at(near ? cell.last : cell.first));
  const Point to = unit(diamond_at(near ? cell.first : cell.last));
  if (radius < kLeastEdge) return;
  const double hand = near ? -1 : 1;
  for (const std::size_t kept = loop_.size();;) {
    // A step whose half has the tangent t strays by under radius * t^2 / 2.
    const double square = std::min(2 * tolerance / radius, 0.17);
    const Point step = (1 / (1 + square)) * Point{1 - square, hand * 2 * std::sqrt(square)};
    bool is_within = true;
    for (Point at = from, next;; at = next) {
      next = step.x * at + step.y * left_of(at);
      const bool is_last = hand * cross(next, to) <= 0;
      if (is_last) next = to;
      if (near) {
        const Point corner = radius / (1 + dot(at, next)) * (at + next);
        add(corner);
        is_within =
            is_within &&
            (cell.far.line == Region::kArc ||
             nearness_of(corner) >=
                 region.nearness(cell, false, std::clamp(turn_of(corner), cell.first, cell.last)));
      } else if (!is_last) {
        add(radius * next, 1 / radius);
      }
      if (is_last) break;
    }
    if (is_within || tolerance <= kFinestArc) return;
    tolerance /= 4, loop_.resize(kept), bulges_.resize(kept);
  }
}

void Contour::add(Point p, double curvature) {
  if (!loop_.empty() && !are_apart(p, loop_.back())) return;
  const Point chord = loop_.empty() ? Point{} : p - loop_.back();
  loop_.push_back(p);
  bulges_.push_back(static_cast<float>(dot(chord, chord) * curvature / 8));
}

}  // namespace camfence
