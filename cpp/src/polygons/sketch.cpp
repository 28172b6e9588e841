#include "sketch.hpp"

#include <algorithm>
#include <limits>

#include "multiversion.hpp"
#include "tolerances.hpp"

namespace camfence {

Sketch::Sketch(const Polygon& polygon)
    : slack(std::numeric_limits<float>::infinity()), centre(polygon.centre) {
  inner.fill(-slack), outer.fill(slack);
  const std::size_t count = polygon.edges.size();
  const auto place = [&](std::size_t lane, Point p) {
    x[lane] = static_cast<float>(p.x - centre.x), y[lane] = static_cast<float>(p.y - centre.y);
  };
  for (std::size_t i = 0; i < kLanes; ++i) {
    place(i, *polygon.edges[count > kLanes ? i * count / kLanes : i % count].before);
  }
  // Polygons often cross with no corner of one in the other, so spare lanes halve the long sides.
  std::size_t spare = count;
  for (const Polyline& line : polygon.edges) {
    const Point side = line.points[0] - *line.before;
    if (spare < kLanes && dot(side, side) > polygon.radius * polygon.radius) {
      place(spare++, *line.before + 0.5 * side);
    }
  }
  if (count > kLanes || count < 3 || polygon.winding == 0) return;

  const double margin = kPolygonRounding * norm(polygon.box.high - polygon.box.low);
  std::array<double, kLanes> least{};
  double stray = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const Polyline& line = polygon.edges[i];
    const Point from = *line.before, chord = line.points[line.count - 1] - from;
    const double length = norm(chord);
    if (length == 0) return;
    const Point way = (1 / length) * chord, normal = polygon.winding * Point{way.y, -way.x};
    double low = 0, high = 0, past = 0;
    for (const Point p : Span<Point>(line.points, line.count - 1)) {
      const double aside = dot(p - from, normal), along = dot(p - from, way);
      low = std::min(low, aside), high = std::max(high, aside);
      past = std::max({past, -along, along - length});
    }
    stray = std::max(stray, std::max(high, -low) + past + line.bulge);
    least[i] = dot(from - centre, normal) + low - margin;
    normal_x[i] = static_cast<float>(normal.x), normal_y[i] = static_cast<float>(normal.y);
  }
  slack = static_cast<float>(stray + margin + 3 * kPolygonsMeet);
  for (std::size_t i = 0; i < kLanes; ++i) {
    normal_x[i] = normal_x[i % count], normal_y[i] = normal_y[i % count];
    inner[i] = static_cast<float>(least[i % count]);
  }
  std::array<float, kLanes> most{};
  most.fill(-outer[0]);
  for (const Polyline& line : polygon.edges) {
    for (const Point p : Span<Point>(line.points, line.count)) {
      const auto px = static_cast<float>(p.x - centre.x), py = static_cast<float>(p.y - centre.y);
#pragma GCC unroll 1
      for (int i = 0; i < kLanes; ++i)
        most[i] = std::max(most[i], normal_x[i] * px + normal_y[i] * py);
    }
  }
  for (int i = 0; i < kLanes; ++i) outer[i] = most[i] + static_cast<float>(polygon.bulge + margin);
}

CAMFENCE_MULTIVERSION void judge_sketches(const Sketch& a, const Sketch* const* sketches,
                                          Span<Index> partners, Verdict* verdicts) {
  constexpr int kLanes = Sketch::kLanes;
  for (const Index partner : partners) {
    const Sketch& b = *sketches[partner];
    const auto dx = static_cast<float>(b.centre.x - a.centre.x);
    const auto dy = static_cast<float>(b.centre.y - a.centre.y);
    int apart = 0, meet = 0;
#pragma GCC unroll 1
    for (int i = 0; i < kLanes; ++i) {
      // Lane i holds a corner against all the other's chords, and a chord against its corners.
      const float ax = a.x[i] - dx, ay = a.y[i] - dy, bx = b.x[i] + dx, by = b.y[i] + dy;
      float out_of_b = ax * b.normal_x[0] + ay * b.normal_y[0] - b.inner[0];
      float out_of_a = bx * a.normal_x[0] + by * a.normal_y[0] - a.inner[0];
      float past_a = a.normal_x[i] * b.x[0] + a.normal_y[i] * b.y[0];
      float past_b = b.normal_x[i] * a.x[0] + b.normal_y[i] * a.y[0];
#pragma GCC unroll 8
      for (int j = 1; j < kLanes; ++j) {
        out_of_b = std::max(out_of_b, ax * b.normal_x[j] + ay * b.normal_y[j] - b.inner[j]);
        out_of_a = std::max(out_of_a, bx * a.normal_x[j] + by * a.normal_y[j] - a.inner[j]);
        past_a = std::min(past_a, a.normal_x[i] * b.x[j] + a.normal_y[i] * b.y[j]);
        past_b = std::min(past_b, b.normal_x[i] * a.x[j] + b.normal_y[i] * a.y[j]);
      }
      past_a += a.normal_x[i] * dx + a.normal_y[i] * dy - a.outer[i] - b.slack;
      past_b -= b.normal_x[i] * dx + b.normal_y[i] * dy + b.outer[i] + a.slack;
      apart |= static_cast<int>(std::max(past_a, past_b) > 0);
      meet |= static_cast<int>(std::min(out_of_a, out_of_b) < 0);
    }
    *verdicts++ = static_cast<Verdict>(kUnsure + meet - apart);
  }
}

}  // namespace camfence
