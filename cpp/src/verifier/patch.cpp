#include "verifier/patch.hpp"

namespace camfence::verifier {
namespace {

// The sides of a thinner slice are too near parallel.
constexpr double kThinnest = 1e-5;
// No circle is smaller, so that the margin turns its ends by little.
constexpr double kLeastRadius = 0.01;
// A line or a circle that only guards a limit stands clear of it, or the two would be tangent.
constexpr double kGuard = 1.2 * kMargin;

// How far from the camera the two bands of a slice part.
double apex_of(const Slice& slice) {
  return (slice.first_band + slice.last_band) / (2 * std::sin((slice.last - slice.first) / 2));
}

}  // namespace

bool Patch::fits(const Slice& slice) {
  if (slice.last - slice.first < kThinnest) return false;
  const auto [near, far] = slice.radii();
  if (apex_of(slice) > far) return true;
  for (const Limit& limit : {slice.inner, slice.outer}) {
    if (limit.is_arc() && limit.size < 2 * kMargin) return false;
  }
  return far >= kLeastRadius && (near <= kMargin || near >= kLeastRadius + kGuard) &&
         2 * std::max(slice.first_band, slice.last_band) <= far;
}

// Each limit moves out by the margin. Where two meet at a sharp angle their corner would move far,
// so the patch is also held behind its apex, and to the radii that the slice spans.
Patch::Patch(Vec centre, const Slice& slice) : centre_(centre) {
  const Vec first = towards(slice.first), last = towards(slice.last);
  const Vec ahead = towards((slice.first + slice.last) / 2);
  const auto [near, far] = slice.radii();
  const double apex = apex_of(slice);
  if (apex > far) return;
  hold(left(first), slice.first_band);
  hold(-1 * left(last), slice.last_band);
  hold(ahead, apex);
  follow(slice.inner, first, last, false);
  follow(slice.outer, first, last, true);
  const auto margin = [](const Limit& limit) {
    return limit.kind == Limit::kRound ? kMargin : kGuard;
  };
  holes_[0].radius = near > kMargin ? near - margin(slice.inner) : 0;
  outer_ = far + margin(slice.outer);
  draw_outline(ahead);
}

Patch::Patch(const Rings& rings) {
  outline.reserve(rings.corners.size());
  ends_.reserve(rings.corners.size());
  std::int64_t at = 0;
  for (const std::int64_t end : rings.ends) {
    for (++at; at < end; ++at) {
      const Vec a = rings.corners[at - 1], b = rings.corners[at];
      if (a.x == b.x && a.y == b.y) continue;
      outline.add(Curve::segment(a, b));
      ends_.push_back(b);
    }
  }
}

// A point is inside if an odd number of edges pass due south of it.
bool Patch::rings_hold(Vec p, double depth) const {
  bool is_inside = false, is_on_edge = false;
  outline.each_near({{p.x, -kEndless}, p}, [&](Index i) {
    const Vec a = outline[i].origin, b = ends_[i];
    if (outline[i].box.high.y >= p.y && outline[i].distance(p) < depth) is_on_edge = true;
    if ((a.x <= p.x) != (b.x <= p.x) && (cross(b - a, p - a) > 0) == (a.x < b.x)) {
      is_inside = !is_inside;
    }
  });
  return is_inside && !is_on_edge;
}

void Patch::hold(Vec inwards, double least, double margin) {
  planes_[plane_count_++] = {inwards, least - margin};
}

// An arc's chord parts the ground on one side of its disc from that on the other.
void Patch::follow(const Limit& limit, Vec first, Vec last, bool is_outer) {
  const double way = is_outer ? -1 : 1;
  if (limit.kind == Limit::kLine) hold(way * limit.at, way * limit.size);
  if (!limit.is_arc()) return;
  const Vec a = limit.on(first) * first, b = limit.on(last) * last;
  const Vec inwards = (way / norm(b - a)) * left(a - b);
  hold(inwards, dot(a, inwards), kGuard);
  holes_[is_outer ? 2 : 1] = {limit.at, limit.size - kMargin};
}

void Patch::draw_outline(Vec ahead) {
  std::vector<Curve> whole;
  whole.reserve(planes_.size() + 2 * holes_.size());
  for (int i = 0; i < plane_count_; ++i) {
    const auto [inwards, least] = planes_[i];
    whole.push_back({centre_ + least * inwards, left(inwards), 0, -outer_, outer_, {}});
  }
  const auto add_half = [&](Vec centre, double radius, Vec way) {
    if (radius > 0)
      whole.push_back({centre_ + centre, -1 * left(way), radius, -radius, radius, {}});
  };
  add_half({}, outer_, ahead);
  for (const auto& [centre, radius] : holes_) add_half(centre, radius, ahead);
  for (const int i : {1, 2}) add_half(holes_[i].centre, holes_[i].radius, -1 * ahead);
  std::vector<double> cuts;
  cuts.reserve(2 * whole.size());
  outline.reserve(4);
  for (const Curve& curve : whole) {
    for (const Curve& other : whole) {
      whole_crossings(curve, other, [&](Vec p) {
        if (double t = 0; curve.holds(p, t)) cuts.push_back(t);
      });
    }
    parts_where(
        curve, cuts, [&](Vec p) { return holds(p, -kDeep / 10); },
        [&](const Curve& part) { outline.add(part); });
  }
}

}  // namespace camfence::verifier
