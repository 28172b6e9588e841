#include "verifier/sight.hpp"

namespace camfence::verifier {
namespace {

// On a line of centres the next line has no weight, and must not spread its lack of data.
constexpr double kOnCentres = 1e-8;

// Where a line passes the whole numbers of one axis, as shares of its length.
struct Passes {
  double stride = kEndless, next = kEndless;

  Passes(double from, double change) {
    if (change == 0) return;
    stride = 1 / std::abs(change);
    next = stride * (change > 0 ? std::floor(from) + 1 - from : from + 1 - std::ceil(from));
  }
};

// The limits of a camera's view, apart from the ground in the way.
class Optics {
 public:
  Optics(const Viewer& viewer, const Lattice& lattice)
      : viewer_(viewer),
        face_(lattice.face),
        ahead_{std::sin(viewer.heading), std::cos(viewer.heading)},
        side_(towards(viewer.half)),
        least_(towards(viewer.least_angle)),
        most_(towards(viewer.most_angle)) {}

  // `way` leads from the eye to the point.
  bool spans(Vec way) const {
    const double distance = norm(way);
    if (distance > viewer_.reach + kSlack) return false;
    const Vec turned{dot(way, ahead_), std::abs(cross(way, ahead_))};
    if (viewer_.half >= kHalfTurn || distance <= kSlack) return true;
    const double beyond = cross(side_, turned);
    return beyond < -kSlack || (beyond <= kSlack && dot(side_, turned) >= 0);
  }

  bool frames(Vec way, double lens, double chin) const {
    const double distance = norm(way);
    return (lens - chin - face_) * least_.x >= distance * least_.y - kSlack &&
           (lens - chin) * most_.x <= distance * most_.y + kSlack;
  }

 private:
  Viewer viewer_;
  double face_;
  Vec ahead_, side_, least_, most_;
};

}  // namespace

Ground::Point Ground::above(Vec p, double height) const {
  const double u = (p.x - north_west.x) / cell.x - 0.5, v = (north_west.y - p.y) / cell.y - 0.5;
  return {u, v, at(u, v) + height};
}

double Ground::at(double u, double v) const {
  u = std::clamp(u, 0.0, static_cast<double>(columns - 1));
  v = std::clamp(v, 0.0, static_cast<double>(rows - 1));
  const auto column = static_cast<std::int64_t>(u + kOnCentres);
  const auto row = static_cast<std::int64_t>(v + kOnCentres);
  u -= static_cast<double>(column);
  v -= static_cast<double>(row);
  const double* z = &elevations[row * columns + column];
  const std::int64_t right = u > kOnCentres ? 1 : 0, down = v > kOnCentres ? columns : 0;
  const double upper = z[0] + u * (z[right] - z[0]);
  const double lower = z[down] + u * (z[down + right] - z[down]);
  return upper + v * (lower - upper);
}

// Between two lines of centres the ground under a line is a parabola, which three samples fix. The
// line is followed from its far end, where it is lowest and so most often hidden.
bool Ground::is_clear(const Point& from, const Point& to, double rise) const {
  const Point change{from.u - to.u, from.v - to.v, from.z - to.z};
  const auto clearance = [&](double t) {
    return to.z + t * change.z - at(to.u + t * change.u, to.v + t * change.v);
  };
  std::array<Passes, 2> passes{Passes(to.u, change.u), Passes(to.v, change.v)};
  double t = 0, before = clearance(0);
  if (!(before >= -kSlack)) return false;
  const double fall = std::max(rise - change.z, kSlack);
  const double least_leap = std::min(passes[0].stride, passes[1].stride) / 4;
  while (t < 1) {
    // High above the ground, the line cannot come down to it soon.
    if (const double leap = before / fall; leap > least_leap) {
      t += leap;
      before = clearance(std::min(t, 1.0));
      continue;
    }
    for (Passes& axis : passes) {
      while (axis.next <= t) axis.next += axis.stride;
    }
    const double stop = std::min({passes[0].next, passes[1].next, 1.0});
    const double middle = clearance((t + stop) / 2), after = clearance(stop);
    if (!(after >= -kSlack) || !(middle >= -kSlack)) return false;
    const double curve = 2 * (before + after) - 4 * middle, slope = after - before - curve;
    if (4 * curve * (before + kSlack) < slope * slope && slope < 0 && -slope < 2 * curve) {
      return false;
    }
    t = stop;
    before = after;
  }
  return true;
}

double Ground::steepest(const Bounds& box) const {
  const auto within = [](double place, std::int64_t count) {
    return static_cast<std::int64_t>(std::clamp(place, 0.0, static_cast<double>(count - 1)));
  };
  const Point low = above({box.low.x, box.high.y}, 0), high = above({box.high.x, box.low.y}, 0);
  const std::int64_t east = within(high.u + 1, columns), south = within(high.v + 1, rows);
  Vec rise;
  for (std::int64_t row = within(low.v, rows); row <= south; ++row) {
    for (std::int64_t column = within(low.u, columns); column <= east; ++column) {
      const double* z = &elevations[row * columns + column];
      if (std::isnan(*z)) return *z;
      if (column < east) rise.x = std::max(rise.x, std::abs(z[1] - *z));
      if (row < south) rise.y = std::max(rise.y, std::abs(z[columns] - *z));
    }
  }
  return norm({rise.x / cell.x, rise.y / cell.y});
}

std::vector<Step> seen_from(const Ground& ground, const Lattice& lattice, const Viewer& viewer,
                            Span<Vec> eyes, const Control& control) {
  std::vector<Step> seen;
  if (eyes.empty()) return seen;
  const Optics optics(viewer, lattice);
  const Vec middle = eyes[eyes.size() - 1];
  std::vector<Ground::Point> lenses;
  Bounds around = viewer.box;
  double error = 0;
  for (const Vec eye : eyes) {
    lenses.push_back(ground.above(eye, viewer.height));
    around.add(eye);
    error = std::max(error, norm(eye - middle));
  }
  // A move of the camera lowers its lens, and raises the ground under a line, by at most the slope
  // times the move. So what is seen from twice that much lower is seen from every place.
  Ground::Point lowest = lenses.back();
  const double slope = ground.steepest(around);
  lowest.z -= 2 * error * slope;

  const auto is_seen = [&](Vec p) {
    if (!optics.spans(p - middle)) return false;
    const Ground::Point chin = ground.above(p, lattice.crown - lattice.face);
    for (std::size_t i = 0; i < eyes.size(); ++i) {
      const Vec way = p - eyes[i];
      if (!optics.spans(way) || !optics.frames(way, lenses[i].z, chin.z)) return false;
    }
    const double rise = slope * (norm(p - middle) + error);
    if (error > 0 && ground.is_clear(lowest, chin, rise)) return true;
    return std::all_of(lenses.begin(), lenses.end(), [&](const Ground::Point& lens) {
      return ground.is_clear(lens, chin, rise);
    });
  };
  const double step = lattice.step;
  const auto first = [&](double low) { return static_cast<std::int64_t>(std::ceil(low / step)); };
  const auto last = [&](double high) { return static_cast<std::int64_t>(std::floor(high / step)); };
  const std::int64_t west = first(viewer.box.low.x), east = last(viewer.box.high.x);
  for (std::int64_t j = first(viewer.box.low.y); j <= last(viewer.box.high.y); ++j) {
    if (j % 16 == 0) control.poll();
    for (std::int64_t i = west; i <= east; ++i) {
      if (is_seen(step * Vec{static_cast<double>(i), static_cast<double>(j)}))
        seen.push_back({i, j});
    }
  }
  return seen;
}

}  // namespace camfence::verifier
