#include "verifier/slice.hpp"

namespace camfence::verifier {
namespace {

// Adds the corners along a limit strictly between two of its points. Those round the far end of the
// view are on tangents, and the rest on chords, so that all err away from the slice.
void trace_between(const Limit& limit, Vec from, Vec to, bool is_outer, double sag,
                   std::vector<Vec>& corners) {
  if (limit.kind == Limit::kLine || limit.size == 0) return;
  const Vec a = from - limit.at, b = to - limit.at;
  // A near arc turns round its centre against the way that it turns round the camera.
  const double way = (cross(from, to) > 0) == (limit.kind != Limit::kNearArc) ? 1 : -1;
  double sweep = std::atan2(way * cross(a, b), dot(a, b));
  if (sweep < -1) sweep += 2 * kHalfTurn;
  const double widest = std::min(2 * std::acos(limit.size / (limit.size + sag)), kHalfTurn / 8);
  const int steps = std::max(static_cast<int>(std::ceil(sweep / widest)), 1);
  const double start = std::atan2(a.y, a.x), step = way * sweep / steps;
  const bool on_tangents = is_outer && limit.kind == Limit::kRound;
  const double radius = on_tangents ? limit.size / std::cos(step / 2) : limit.size;
  for (int i = on_tangents ? 0 : 1; i < steps; ++i) {
    corners.push_back(limit.at + radius * towards(start + (on_tangents ? i + 0.5 : i) * step));
  }
}

}  // namespace

std::array<double, 2> Slice::radii() const {
  const Vec a = towards(first), b = towards(last);
  const auto is_between = [&](Vec way) { return cross(a, way) > 0 && cross(way, b) > 0; };
  double near = std::min(inner.on(a), inner.on(b));
  if (inner.kind == Limit::kLine && is_between(inner.at)) near = inner.size;
  if (inner.is_arc() && is_between(-1 * inner.at)) near = inner.size - norm(inner.at);
  return {near, std::max(outer.on(a), outer.on(b))};
}

void Slice::trace(double sag, std::vector<Vec>& corners) const {
  const Vec a = towards(first), b = towards(last);
  const Vec far_a = outer.on(a) * a, far_b = outer.on(b) * b;
  const Vec near_a = inner.on(a) * a, near_b = inner.on(b) * b;
  corners.push_back(far_a);
  trace_between(outer, far_a, far_b, true, sag, corners);
  corners.push_back(far_b);
  // Where the limits meet, a second corner would be rounding, and might twist the polygon.
  if (outer.on(b) - inner.on(b) > kDeep) corners.push_back(near_b);
  trace_between(inner, near_b, near_a, false, sag, corners);
  if (outer.on(a) - inner.on(a) > kDeep && inner.size > 0) corners.push_back(near_a);
}

}  // namespace camfence::verifier
