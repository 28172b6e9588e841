#include "verifier/blot.hpp"

#include <utility>

namespace camfence::verifier {
namespace {

// The places at which the shadow of an edge may have a corner.
std::vector<Vec> outermost(Vec a, Vec b, const Places& places) {
  const Vec across = (1 / norm(b - a)) * left(b - a);
  std::vector<Vec> found{places.furthest(across), places.furthest(-1 * across)};
  if (places.side) {
    for (const Vec end : places.chord()) found.push_back(end);
  }
  for (const Vec end : {a, b}) {
    const double share = places.radius * places.radius / dot(end, end);
    if (share >= 1) continue;
    const Vec aside = std::sqrt(share - share * share) * left(end);
    for (const Vec tangent : {share * end + aside, share * end - aside}) {
      if (!places.side || places.side->depth(tangent) >= 0) found.push_back(tangent);
    }
  }
  return found;
}

// What a point hides from all the places, for one value of k.
Blot image(Vec point, double k, const Places& places) {
  Blot blot{{}, k * point, (k - 1) * places.radius, {}};
  if (places.side) {
    const auto [first, last] = places.chord();
    const auto [inwards, least] = *places.side;
    blot.planes.push_back({-1 * inwards, (k - 1) * least - k * dot(point, inwards)});
    blot.sides.push_back(
        Curve::segment(blot.centre - (k - 1) * first, blot.centre - (k - 1) * last));
  }
  return blot;
}

}  // namespace

std::array<Vec, 2> Places::chord() const {
  const auto [inwards, least] = side.value_or(HalfPlane{});
  const Vec half = std::sqrt(std::max(radius * radius - least * least, 0.0)) * left(inwards);
  return {least * inwards - half, least * inwards + half};
}

Vec Places::furthest(Vec way) const {
  if (!side || side->depth(radius * way) >= 0) return radius * way;
  const auto [first, last] = chord();
  return dot(first, way) > dot(last, way) ? first : last;
}

// The lower chain from west to east, and then the upper one back.
Blot Blot::around(std::vector<Vec> points) {
  std::sort(points.begin(), points.end(),
            [](Vec a, Vec b) { return std::pair(a.x, a.y) < std::pair(b.x, b.y); });
  std::vector<Vec> hull;
  hull.reserve(points.size() + 1);
  for (int chain = 0; chain < 2; ++chain) {
    const std::size_t before = hull.size();
    for (const Vec p : points) {
      for (; hull.size() >= before + 2; hull.pop_back()) {
        const Vec base = hull[hull.size() - 2];
        if (cross(hull.back() - base, p - base) > 0) break;
      }
      hull.push_back(p);
    }
    hull.pop_back();
    std::reverse(points.begin(), points.end());
  }
  Blot blot;
  blot.planes.reserve(hull.size());
  blot.sides.reserve(hull.size());
  for (std::size_t i = 0; i < hull.size(); ++i) {
    const Vec a = hull[i], b = hull[(i + 1) % hull.size()];
    // The direction of so short a side is rounding. Without it the blot is no smaller.
    if (norm(b - a) < 10 * kSame) continue;
    const Vec inwards = left(blot.sides.emplace_back(Curve::segment(a, b)).along);
    blot.planes.push_back({inwards, dot(dot(a, a) < dot(b, b) ? a : b, inwards)});
  }
  return blot;
}

std::optional<Stretch> Blot::on(Vec ray) const {
  Stretch stretch{Limit{}, Limit::round(kEndless)};
  double from = 0, to = kEndless;
  const auto narrow = [&](const Limit& limit, bool enters) {
    const double at = limit.on(ray);
    if (enters ? at <= from : at >= to) return;
    (enters ? from : to) = at;
    stretch[enters ? 0 : 1] = limit;
  };
  if (radius > 0) {
    if (std::abs(cross(centre, ray)) >= radius) return std::nullopt;
    narrow({Limit::kNearArc, centre, radius}, true);
    narrow({Limit::kFarArc, centre, radius}, false);
  }
  for (const auto& [inwards, least] : planes) {
    const double rate = dot(inwards, ray);
    if (least > 0) {
      if (rate <= 0) return std::nullopt;
      narrow({Limit::kLine, inwards, least}, true);
    } else if (rate < 0) {
      narrow({Limit::kLine, -1 * inwards, -least}, false);
    }
    if (from >= to) break;
  }
  return from < to ? std::optional(stretch) : std::nullopt;
}

void cast(Vec a, Vec b, std::array<double, 2> stretch, const Places& places, double reach,
          std::vector<Blot>& blots) {
  // From this k on, all that is hidden is out of reach.
  const double apart = std::max(Curve::segment(a, b).distance({}) - places.radius, kClearance);
  stretch[1] = std::min(stretch[1], 1 + 1.1 * (reach + places.radius) / apart);
  if (stretch[0] >= stretch[1]) return;
  const std::vector<Vec> origins = outermost(a, b, places);
  std::vector<Vec> corners;
  corners.reserve(4 * origins.size());
  for (const Vec end : {a, b}) {
    for (const double k : stretch) {
      if (k == 1) {
        corners.push_back(end);
        continue;
      }
      for (const Vec origin : origins) corners.push_back(end + (k - 1) * (end - origin));
      const double radius = (k - 1) * places.radius;
      if (k * norm(end) - radius < reach) blots.push_back(image(end, k, places));
    }
  }
  blots.push_back(Blot::around(std::move(corners)));
}

Blot band_along(Vec way, double inset, double reach) {
  const Vec aside = inset * left(way), tip = (reach + 1) * way;
  // The last point keeps the outline off the camera. It lies within the near radius.
  return Blot::around({aside, tip + aside, tip - aside, -1 * aside, (-inset / 2) * way});
}

}  // namespace camfence::verifier
