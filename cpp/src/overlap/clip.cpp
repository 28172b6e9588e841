#include "clip.hpp"

#include <algorithm>
#include <tuple>

namespace camfence {
namespace {

constexpr double kNear = 8 * kTouch;

bool is_arc(Curve curve) { return curve == kOuterArc || curve == kInnerArc; }

}  // namespace

Point point_on(const Sector& sector, Curve curve, double at) {
  if (!is_arc(curve)) return at * (curve == kFirstSide ? sector.first : sector.last);
  return (curve == kOuterArc ? sector.outer : sector.inner) * sector.direction(at);
}

double distance_to(const Run& run, Point p) { return distance_to_segment(p, run.from, run.to); }

const Clip& Clipper::clip(const Sector& sector, bool want_stretches) {
  clip_.pieces = 0;
  clip_.runs.clear();
  clip_.stretches.clear();
  points_.clear();
  parent_.clear();
  vertices_.clear();
  if (sector.is_empty()) return clip_;
  site_.near(sector.box(), [&](const Edge& edge) { follow_edge(sector, edge); });
  if (clip_.runs.empty()) {
    clip_.pieces = site_.contains(sector.centre + sector.outer * sector.first) ? 1 : 0;
    if (clip_.pieces == 0 || !want_stretches) return clip_;
  }
  join_runs();
  number_pieces();
  if (clip_.pieces > 1 || want_stretches) {
    follow_rim(sector);
    number_pieces();
  }
  clip_.nodes = static_cast<Index>(points_.size());
  return clip_;
}

Index Clipper::add_node(Point at) {
  points_.push_back(at);
  parent_.push_back(static_cast<Index>(parent_.size()));
  return parent_.back();
}

Index Clipper::root(Index node) {
  while (parent_[node] != node) node = parent_[node] = parent_[parent_[node]];
  return node;
}

void Clipper::follow_edge(const Sector& sector, const Edge& edge) {
  const Point from = edge.from - sector.centre, to = edge.to - sector.centre;
  const double length = norm(to - from);
  if (length == 0) return;
  // The edge is foot + s * along, for s from `low` to `high`.
  const Point along = (1 / length) * (to - from);
  const double aside = cross(along, from), low = dot(from, along), high = dot(to, along);
  if (std::abs(aside) > sector.outer + kTouch) return;
  const Point foot = aside * Point{-along.y, along.x};

  std::array<double, 8> marks{low};
  std::size_t count = 1;
  const auto mark = [&](double s) {
    if (!(s > low && s < high)) return;
    std::size_t at = count++;
    for (; marks[at - 1] > s; --at) marks[at] = marks[at - 1];
    marks[at] = s;
  };
  for (const double radius : {sector.inner, sector.outer}) {
    if (std::abs(aside) > radius + kTouch) continue;
    const double half = std::sqrt(std::max((radius - aside) * (radius + aside), 0.0));
    mark(-half);
    mark(half);
  }
  for (const Point side : {sector.first, sector.last}) mark(cross(foot, side) / cross(side, along));
  marks[count++] = high;

  Index previous = kNone;
  for (std::size_t i = 0; i < count; ++i) {
    const bool is_vertex = i == 0 || i + 1 == count;
    if (!is_vertex && marks[i] == marks[i - 1]) continue;
    const Point p = is_vertex ? (i == 0 ? from : to) : foot + marks[i] * along;
    if (!sector.contains(p)) {
      previous = kNone;
      continue;
    }
    const Index node = add_node(p);
    if (is_vertex) vertices_.push_back({p, node});
    if (previous == kNone || !sector.contains(0.5 * (points_[previous] + p))) {
      clip_.runs.push_back({p, p, edge.side, node, node, 0});
    } else if (Run& open = clip_.runs.back(); open.head == open.tail) {
      open.to = p;
      open.tail = node;
    } else {
      clip_.runs.push_back({points_[previous], p, edge.side, previous, node, 0});
    }
    previous = node;
  }
}

// Edges that share a vertex each made a node of it; one of the two stands for both.
void Clipper::join_runs() {
  std::sort(vertices_.begin(), vertices_.end(), [](const Vertex& a, const Vertex& b) {
    return std::tie(a.at.x, a.at.y, a.node) < std::tie(b.at.x, b.at.y, b.node);
  });
  for (std::size_t i = 1; i < vertices_.size(); ++i) {
    const Vertex &a = vertices_[i - 1], &b = vertices_[i];
    if (a.at.x == b.at.x && a.at.y == b.at.y) parent_[b.node] = parent_[a.node];
  }
  piece_ = parent_;
  for (Run& run : clip_.runs) {
    run.head = piece_[run.head];
    run.tail = piece_[run.tail];
    parent_[root(run.head)] = root(run.tail);
  }
}

void Clipper::follow_rim(const Sector& sector) {
  const Index outer_first = add_node({}), inner_first = add_node({});
  const Index outer_last = sector.is_full() ? outer_first : add_node({});
  const Index inner_last = sector.is_full() ? inner_first : add_node({});
  const auto follow = [&](Curve curve, Stop head, Stop tail) {
    const double radius = curve == kOuterArc ? sector.outer : sector.inner;
    const Point side = curve == kFirstSide ? sector.first : sector.last;
    const auto stop_at = [&](Point p, Index node) {
      if (is_arc(curve)) {
        if (std::abs(norm(p) - radius) <= kNear) stops_.push_back({sector.angle_of(p), node});
      } else if (std::abs(cross(side, p)) <= kNear && dot(side, p) >= sector.inner - kNear) {
        stops_.push_back({std::clamp(dot(side, p), sector.inner, sector.outer), node});
      }
    };
    stops_.assign(1, head);
    for (const Run& run : clip_.runs) stop_at(run.from, run.head), stop_at(run.to, run.tail);
    std::sort(stops_.begin() + 1, stops_.end(),
              [](Stop a, Stop b) { return std::tie(a.at, a.node) < std::tie(b.at, b.node); });
    stops_.push_back(tail);
    for (std::size_t i = 1; i < stops_.size(); ++i) {
      const Stop a = stops_[i - 1], b = stops_[i];
      const bool is_point = (b.at - a.at) * (is_arc(curve) ? radius : 1) <= kNear;
      if (is_point ? a.node != b.node
                   : site_.contains(sector.centre + point_on(sector, curve, (a.at + b.at) / 2))) {
        clip_.stretches.push_back({curve, a.at, b.at, a.node, b.node, 0});
        parent_[root(a.node)] = root(b.node);
      }
    }
  };
  follow(kOuterArc, {0, outer_first}, {sector.span, outer_last});
  follow(kInnerArc, {0, inner_first}, {sector.span, inner_last});
  follow(kFirstSide, {sector.inner, inner_first}, {sector.outer, outer_first});
  if (!sector.is_full()) follow(kLastSide, {sector.inner, inner_last}, {sector.outer, outer_last});
}

void Clipper::number_pieces() {
  if (clip_.runs.empty()) return;
  piece_.assign(parent_.size(), kNone);
  clip_.pieces = 0;
  for (Run& run : clip_.runs) {
    Index& piece = piece_[root(run.head)];
    if (piece == kNone) piece = clip_.pieces++;
    run.piece = piece;
  }
  for (Stretch& stretch : clip_.stretches) stretch.piece = piece_[root(stretch.head)];
}

// Walks straight away from the camera, to the first run or else to the outer arc.
Index locate(const Sector& sector, const Clip& clip, Point p) {
  if (clip.pieces == 1) return 0;
  const double angle = sector.angle_of(p), radius = norm(p);
  const Point ahead = sector.direction(angle);
  double nearest = Box::kFar;
  Index piece = kNone;
  for (const Run& run : clip.runs) {
    if (distance_to(run, p) <= kNear) return run.piece;
    const auto hit = [&](Point at) {
      const double out = dot(ahead, at);
      if (out >= radius && out < nearest) nearest = out, piece = run.piece;
    };
    const double a = cross(ahead, run.from), b = cross(ahead, run.to);
    if (std::abs(a) <= kNear) hit(run.from);
    if (std::abs(b) <= kNear) hit(run.to);
    if (a * b < 0) hit(run.from + (a / (a - b)) * (run.to - run.from));
  }
  if (piece != kNone) return piece;
  for (const Stretch& stretch : clip.stretches) {
    if (stretch.curve == kOuterArc && stretch.from <= angle && angle <= stretch.to) {
      return stretch.piece;
    }
  }
  return kNone;
}

}  // namespace camfence
