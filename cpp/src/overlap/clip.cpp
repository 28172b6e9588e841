#include "clip.hpp"

#include <algorithm>
#include <tuple>

namespace camfence {

Point point_on(const Sector& sector, RimCurve curve, double at) {
  if (!is_arc(curve)) return at * (curve == kFirstSide ? sector.first : sector.last);
  return (curve == kOuterArc ? sector.outer : sector.inner) * sector.direction(at);
}

double distance_to(const BoundaryPart& part, Point p) {
  return distance_to_segment(p, part.from, part.to);
}

const Clip& Clipper::clip(const Sector& sector, bool want_rim) {
  clip_.pieces = 0;
  clip_.boundary.clear();
  clip_.rim.clear();
  points_.clear();
  connected_.reset();
  vertices_.clear();
  if (sector.is_empty()) return clip_;
  site_.near(sector.box(), [&](const Edge& edge) { follow_edge(sector, edge); });
  if (clip_.boundary.empty()) {
    clip_.pieces = site_.contains(sector.centre + sector.outer * sector.first) ? 1 : 0;
    if (clip_.pieces == 0 || !want_rim) return clip_;
  }
  join_boundary();
  number_pieces();
  if (clip_.pieces > 1 || want_rim) {
    follow_rim(sector);
    number_pieces();
  }
  clip_.nodes = static_cast<Index>(points_.size());
  return clip_;
}

Index Clipper::add_node(Point at) {
  points_.push_back(at);
  return connected_.add();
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
      clip_.boundary.push_back({p, p, edge.side, node, node, 0});
    } else if (BoundaryPart& open = clip_.boundary.back(); open.head == open.tail) {
      open.to = p;
      open.tail = node;
    } else {
      clip_.boundary.push_back({points_[previous], p, edge.side, previous, node, 0});
    }
    previous = node;
  }
}

// Edges that share a vertex each made a node of it; one of the two stands for both.
void Clipper::join_boundary() {
  std::sort(vertices_.begin(), vertices_.end(), [](const Vertex& a, const Vertex& b) {
    return std::tie(a.at.x, a.at.y, a.node) < std::tie(b.at.x, b.at.y, b.node);
  });
  for (std::size_t i = 1; i < vertices_.size(); ++i) {
    const Vertex &a = vertices_[i - 1], &b = vertices_[i];
    if (a.at.x == b.at.x && a.at.y == b.at.y) connected_.join(b.node, a.node);
  }
  for (BoundaryPart& part : clip_.boundary) {
    part.head = connected_.root(part.head);
    part.tail = connected_.root(part.tail);
  }
  for (const BoundaryPart& part : clip_.boundary) connected_.join(part.head, part.tail);
}

void Clipper::follow_rim(const Sector& sector) {
  const Index outer_first = add_node({}), inner_first = add_node({});
  const Index outer_last = sector.is_full() ? outer_first : add_node({});
  const Index inner_last = sector.is_full() ? inner_first : add_node({});
  const auto follow = [&](RimCurve curve, SplitPoint head, SplitPoint tail) {
    const double radius = curve == kOuterArc ? sector.outer : sector.inner;
    const Point side = curve == kFirstSide ? sector.first : sector.last;
    const auto split_at = [&](Point p, Index node) {
      if (is_arc(curve)) {
        if (std::abs(norm(p) - radius) <= kNear) splits_.push_back({sector.angle_of(p), node});
      } else if (std::abs(cross(side, p)) <= kNear && dot(side, p) >= sector.inner - kNear) {
        splits_.push_back({std::clamp(dot(side, p), sector.inner, sector.outer), node});
      }
    };
    splits_.assign(1, head);
    for (const BoundaryPart& part : clip_.boundary)
      split_at(part.from, part.head), split_at(part.to, part.tail);
    std::sort(splits_.begin() + 1, splits_.end(), [](SplitPoint a, SplitPoint b) {
      return std::tie(a.at, a.node) < std::tie(b.at, b.node);
    });
    splits_.push_back(tail);
    for (std::size_t i = 1; i < splits_.size(); ++i) {
      const SplitPoint a = splits_[i - 1], b = splits_[i];
      const bool is_point = (b.at - a.at) * (is_arc(curve) ? radius : 1) <= kNear;
      if (is_point ? a.node != b.node
                   : site_.contains(sector.centre + point_on(sector, curve, (a.at + b.at) / 2))) {
        clip_.rim.push_back({curve, a.at, b.at, a.node, b.node, 0});
        connected_.join(a.node, b.node);
      }
    }
  };
  follow(kOuterArc, {0, outer_first}, {sector.span, outer_last});
  follow(kInnerArc, {0, inner_first}, {sector.span, inner_last});
  follow(kFirstSide, {sector.inner, inner_first}, {sector.outer, outer_first});
  if (!sector.is_full()) follow(kLastSide, {sector.inner, inner_last}, {sector.outer, outer_last});
}

void Clipper::number_pieces() {
  if (clip_.boundary.empty()) return;
  piece_.assign(connected_.size(), kNone);
  clip_.pieces = 0;
  for (BoundaryPart& part : clip_.boundary) {
    Index& piece = piece_[connected_.root(part.head)];
    if (piece == kNone) piece = clip_.pieces++;
    part.piece = piece;
  }
  for (RimPart& rim_part : clip_.rim) rim_part.piece = piece_[connected_.root(rim_part.head)];
}

// Walks straight away from the camera, to the first boundary part or else to the outer arc.
Index locate(const Sector& sector, const Clip& clip, Point p) {
  if (clip.pieces == 1) return 0;
  const double angle = sector.angle_of(p), radius = norm(p);
  const Point ahead = sector.direction(angle);
  double nearest = Box::kFar;
  Index piece = kNone;
  for (const BoundaryPart& part : clip.boundary) {
    if (distance_to(part, p) <= kNear) return part.piece;
    const auto hit = [&](Point at) {
      const double out = dot(ahead, at);
      if (out >= radius && out < nearest) nearest = out, piece = part.piece;
    };
    const double a = cross(ahead, part.from), b = cross(ahead, part.to);
    if (std::abs(a) <= kNear) hit(part.from);
    if (std::abs(b) <= kNear) hit(part.to);
    if (a * b < 0) hit(part.from + (a / (a - b)) * (part.to - part.from));
  }
  if (piece != kNone) return piece;
  for (const RimPart& rim_part : clip.rim) {
    if (rim_part.curve == kOuterArc && rim_part.from <= angle && angle <= rim_part.to) {
      return rim_part.piece;
    }
  }
  return kNone;
}

}  // namespace camfence
