#include "worst_case.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace camfence {
namespace {

// Patches are quartered until their radius is this share of both the resolution and the error.
constexpr double kFinestPatch = 1.0 / 16;
constexpr int kDeepestPatch = 8;
constexpr int kRimSides = 64;

std::vector<Point> polygon_round_disc(double radius) {
  std::vector<Point> corners(kRimSides);
  for (int i = 0; i < kRimSides; ++i) {
    corners[i] = radius / std::cos(kPi / kRimSides) * Observer::angle((i + 0.5) * 360 / kRimSides);
  }
  return corners;
}

// Narrows [begin, end] to where a linear function, given at 0 and at 1, is not positive.
void keep_not_positive(double first, double last, double& begin, double& end) {
  if (first > 0 && last > 0) {
    end = -1;
  } else if (first > 0) {
    begin = std::max(begin, first / (first - last));
  } else if (last > 0) {
    end = std::min(end, first / (first - last));
  }
}

GridPoint sunk(GridPoint p, double depth) { return {p.u, p.v, p.z - depth}; }

}  // namespace

WorstCase::WorstCase(const Observer& observer, double error, const Prisms& prisms, const Box& box,
                     double resolution, const Control& control)
    : observer_(observer),
      surface_(observer.surface),
      error_(error),
      resolution_(resolution),
      control_(control) {
  const Point at = observer.at, margin{error, error};
  if (error > 0) {
    const Box& grid = surface_.bounds();
    if (!grid.meets({at - margin, at - margin}) || !grid.meets({at + margin, at + margin})) return;
    const auto slope = [&](Point way) {
      return (surface_.at(at + error * way).z - surface_.at(at - error * way).z) / (2 * error);
    };
    tilt_ = {slope({1, 0}), slope({0, 1})};
    if (std::isnan(tilt_.x + tilt_.y)) return;
  }
  const Point slack = 1.01 * margin + Point{10 * kShadowGrowth, 10 * kShadowGrowth};
  const Box around{box.low - slack, box.high + slack};
  if (error > 0) roughness_.emplace(surface_, around, tilt_, control);
  gather(prisms, around);
  std::vector<Places> places;
  find_places(prisms_, observer.height, error, places);
  for (Places& part : places) roots_.push_back(add_patch(std::move(part.corners), 0));
}

void WorstCase::gather(const Prisms& prisms, const Box& box) {
  if (prisms.empty()) return;
  prisms.near(box, [&](const Prism& prism) {
    if (prism.height <= 0) return;
    prisms_.push_back(prism);
    for (const Point p : prism.corners) corners_.push_back(p - observer_.at);
  });
  const Point* next = corners_.data();
  for (Prism& prism : prisms_) {
    prism.corners = {next, prism.corners.size()};
    next = prism.corners.end();
  }
  std::stable_sort(prisms_.begin(), prisms_.end(), [](const Prism& a, const Prism& b) {
    return dot(a.corners[0], a.corners[0]) < dot(b.corners[0], b.corners[0]);
  });
}

WorstCase::Patch* WorstCase::add_patch(std::vector<Point> corners, int depth) {
  Patch& patch = patches_.emplace_back();
  // The middle of the perimeter, which unlike that of the corners is not drawn to the rim.
  double perimeter = 0;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Point a = corners[i] - corners[0], b = corners[(i + 1) % corners.size()] - corners[0];
    patch.sample = patch.sample + 0.5 * norm(b - a) * (a + b);
    perimeter += norm(b - a);
  }
  if (perimeter > 0) patch.sample = (1 / perimeter) * patch.sample;
  if (corners.empty()) {
    patch.radius = error_;
  } else {
    patch.sample = patch.sample + corners[0];
  }
  for (const Point p : corners) patch.radius = std::max(patch.radius, norm(p - patch.sample));
  patch.corners = std::move(corners);
  patch.depth = depth;
  const Box& grid = surface_.bounds();
  const Point at = observer_.at + patch.sample;
  patch.eye = surface_.at(
      {std::clamp(at.x, grid.low.x, grid.high.x), std::clamp(at.y, grid.low.y, grid.high.y)});
  patch.eye.z += observer_.height;
  if (roughness_) patch.roughness = roughness_->near(patch.eye, patch.eye, patch.radius);
  return &patch;
}

// None for a patch that is too small to split.
const std::vector<WorstCase::Patch*>& WorstCase::parts_of(Patch& patch) {
  if (std::exchange(patch.is_split, true) || patch.depth == kDeepestPatch ||
      patch.radius <= kFinestPatch * std::min(resolution_, error_)) {
    return patch.parts;
  }
  const std::vector<Point> whole =
      patch.corners.empty() ? polygon_round_disc(error_) : patch.corners;
  std::vector<Point> half, quarter;
  for (const double x : {-1.0, 1.0}) {
    clip_convex(whole, {{x, 0}, x * patch.sample.x}, half);
    for (const double y : {-1.0, 1.0}) {
      clip_convex(half, {{0, y}, y * patch.sample.y}, quarter);
      if (!quarter.empty()) patch.parts.push_back(add_patch(quarter, patch.depth + 1));
    }
  }
  return patch.parts;
}

std::optional<Observer> WorstCase::lowered() const {
  if (!roughness_ || roots_.empty()) return std::nullopt;
  const double slopes =
      roughness_->near(observer_.eye, observer_.eye, error_) + roughness_->greatest();
  if (!(slopes * error_ < observer_.height)) return std::nullopt;
  Observer lower = observer_;
  lower.height -= slopes * error_;
  lower.eye.z -= slopes * error_;
  return lower;
}

WorstCase::Sight WorstCase::sight_of(const Window& window, int column, int row) const {
  const Point p{static_cast<double>(window.first_column + column) * resolution_,
                static_cast<double>(window.first_row + row) * resolution_};
  return {p - observer_.at, observer_.chin_at(p)};
}

void WorstCase::count_work() {
  if (++work_ % 256 == 0) control_.poll();
}

// Whether a point is within the range and the fov from all of the disc.
bool WorstCase::always_faces(Point offset) const {
  const double distance = norm(offset);
  if (distance + error_ > observer_.range) return false;
  if (observer_.all_round) return true;
  const Point seen{dot(observer_.ahead, offset), std::abs(cross(observer_.ahead, offset))};
  const double to_edge = cross(seen, observer_.half);
  const bool is_apex_nearest = to_edge >= 0 && dot(seen, observer_.half) < 0;
  return (is_apex_nearest ? distance : to_edge) >= error_ - kSightSlack;
}

// From everywhere within `radius` of the patch's sample.
bool WorstCase::within_angles(const Patch& patch, const Sight& sight, double radius) const {
  const double distance = norm(sight.offset - patch.sample), fall = patch.eye.z - sight.chin.z;
  const double near = std::max(distance - radius, 0.0), far = distance + radius;
  const double sway = radius > 0 ? radius * (norm(tilt_) + patch.roughness) : 0;
  const Point lowest = observer_.lowest, highest = observer_.highest;
  return (fall - sway - observer_.face) * lowest.x >=
             std::max(near * lowest.y, far * lowest.y) - kSightSlack &&
         (fall + sway) * highest.x <= std::min(near * highest.y, far * highest.y) + kSightSlack;
}

// Where in a stretch the patch's lines may first, or last, come within `height` of the ground.
std::optional<double> WorstCase::doubt(const Patch& patch, const Sight& sight, double height,
                                       Stretch stretch, bool last) const {
  const GridPoint eye = patch.eye, chin = sight.chin;
  const auto at = [&](double t) {
    return GridPoint{eye.u + t * (chin.u - eye.u), eye.v + t * (chin.v - eye.v), 0};
  };
  const double width = (1 - stretch.begin) * patch.radius;
  const double slopes =
      roughness_ ? roughness_->near(at(stretch.begin), at(stretch.end), width) : 0;
  const double depth = height + (patch.roughness + slopes) * patch.radius;
  if (depth < Box::kFar &&
      surface_.clears(sunk(eye, depth), sunk(chin, height), stretch.begin, stretch.end)) {
    return std::nullopt;
  }
  const double cell = std::min(surface_.cell_size().x, surface_.cell_size().y);
  const double length = (stretch.end - stretch.begin) * norm(sight.offset - patch.sample);
  if (length <= 2 * std::max(patch.radius, cell)) return last ? stretch.end : stretch.begin;
  const double middle = (stretch.begin + stretch.end) / 2;
  const Stretch halves[] = {{stretch.begin, middle}, {middle, stretch.end}};
  const std::optional<double> found = doubt(patch, sight, height, halves[last ? 1 : 0], last);
  return found ? found : doubt(patch, sight, height, halves[last ? 0 : 1], last);
}

// The patch's lines are known to clear the ground outside `stretch`.
bool WorstCase::sees_over_ground(Patch& patch, const Sight& sight, Stretch stretch) {
  count_work();
  if (!stretch.is_empty()) {
    if (const std::optional<double> first = doubt(patch, sight, 0, stretch, false)) {
      if (!surface_.clears(patch.eye, sight.chin, *first, stretch.end)) return false;
      stretch.end = doubt(patch, sight, 0, stretch, true).value_or(stretch.end);
      stretch.begin = *first;
    } else {
      stretch = {1, 0};
    }
  }
  if (stretch.is_empty() && within_angles(patch, sight, patch.radius)) return true;
  if (!within_angles(patch, sight, 0)) return false;
  const std::vector<Patch*>& parts = parts_of(patch);
  return !parts.empty() && std::all_of(parts.begin(), parts.end(), [&](Patch* part) {
    return sees_over_ground(*part, sight, stretch);
  });
}

// Holds the fractions at which any line from a disc to a point is within a prism's outline.
WorstCase::Stretch WorstCase::disc_crossing(Point centre, double radius, Point to,
                                            const Blocker& blocker) {
  Stretch stretch;
  for (const HalfPlane& side : blocker.sides) {
    keep_not_positive(side.excess(centre) - radius, side.excess(to) - kShadowGrowth, stretch.begin,
                      stretch.end);
  }
  const Point way = to - centre;
  const double square = dot(way, way);
  if (radius == 0 || stretch.is_empty() || square <= radius * radius) return stretch;
  for (const double hand : {-1.0, 1.0}) {  // the two tangents from the point
    const Point outwards =
        (1 / square) * (radius * way + hand * std::sqrt(square - radius * radius) * left_of(way));
    if (-support(blocker.corners, -1 * outwards) > dot(outwards, to) + kShadowGrowth) return {1, 0};
  }
  return stretch;
}

WorstCase::Stretch WorstCase::patch_crossing(const Patch& patch, Point to, const Blocker& blocker) {
  Stretch stretch = disc_crossing(patch.sample, patch.radius, to, blocker);
  if (stretch.is_empty() || patch.corners.empty()) return stretch;
  // Along any direction, a line is short of the prism's far side while it is within the prism.
  const auto narrow = [&](Point way) {
    if (stretch.is_empty() || dot(way, way) == 0) return;
    const Point normal = unit(way);
    const double limit = support(blocker.corners, normal);
    keep_not_positive(-support(patch.corners, -1 * normal) - limit,
                      dot(normal, to) - limit - kShadowGrowth, stretch.begin, stretch.end);
  };
  for (const HalfPlane& side : blocker.sides) narrow(side.normal);
  Point before = patch.corners.back(), left = before - to, right = left;
  for (const Point corner : patch.corners) {
    narrow(left_of(corner - before));
    if (cross(left, corner - to) > 0) left = corner - to;
    if (cross(right, corner - to) < 0) right = corner - to;
    before = corner;
  }
  narrow(right_of(left));
  narrow(left_of(right));
  return stretch;
}

bool WorstCase::sees_past(Patch& patch, const Sight& sight, const Blocker& blocker) {
  count_work();
  const double height = blocker.height;
  // Surface::clears tests nothing of a stretch without length.
  const auto widened = [](Stretch stretch) {
    return Stretch{std::max(stretch.begin - kNoWeight, 0.0),
                   std::min(stretch.end + kNoWeight, 1.0)};
  };
  if (Stretch own = disc_crossing(patch.sample, 0, sight.offset, blocker); !own.is_empty()) {
    own = widened(own);
    if (height == Box::kFar ||
        !surface_.clears(sunk(patch.eye, height), sunk(sight.chin, height), own.begin, own.end)) {
      return false;
    }
  }
  if (error_ == 0) return true;
  const Stretch any = patch_crossing(patch, sight.offset, blocker);
  if (any.is_empty()) return true;
  if (height < Box::kFar && !doubt(patch, sight, height, widened(any), false)) return true;
  const std::vector<Patch*>& parts = parts_of(patch);
  return !parts.empty() && std::all_of(parts.begin(), parts.end(), [&](Patch* part) {
    return sees_past(*part, sight, blocker);
  });
}

// Tests only the points that the prism would hide if it had no top.
void WorstCase::shade(Window& window, const Prism& prism) {
  count_work();
  std::vector<HalfPlane> shadow;
  const double reach = observer_.range + resolution_;
  if (!cast_shadow(prism.corners, {Box::kFar, 0, 0}, {{}, error_}, 0, reach, shadow)) return;
  Blocker blocker{prism.corners, prism.height, {}};
  each_normal(prism.corners, [&](Point normal) {
    blocker.sides.push_back({normal, support(prism.corners, normal)});
  });
  const Point corner = sight_of(window, 0, 0).offset;
  const double width = resolution_ * window.columns;
  for (int row = 0; row < window.rows; ++row) {
    const Point west = corner + Point{0, resolution_ * row}, east = west + Point{width, 0};
    Stretch span;
    for (const HalfPlane& plane : shadow) {
      keep_not_positive(plane.excess(west) - kSightSlack, plane.excess(east) - kSightSlack,
                        span.begin, span.end);
    }
    if (span.is_empty()) continue;
    std::uint8_t* points = window.points.data() + static_cast<std::size_t>(row) * window.columns;
    const int last = std::min(static_cast<int>(span.end * window.columns), window.columns - 1);
    for (int column = static_cast<int>(span.begin * window.columns); column <= last; ++column) {
      if (points[column] == 0) continue;
      const Sight sight = sight_of(window, column, row);
      points[column] = std::all_of(roots_.begin(), roots_.end(),
                                   [&](Patch* root) { return sees_past(*root, sight, blocker); });
    }
  }
}

void WorstCase::trim(Window& window, const Window& clear) {
  if (roots_.empty()) return std::fill(window.points.begin(), window.points.end(), 0);
  for (const Prism& prism : prisms_) shade(window, prism);
  if (error_ == 0) return;
  std::size_t at = 0;
  for (int row = 0; row < window.rows; ++row) {
    for (int column = 0; column < window.columns; ++column, ++at) {
      if (window.points[at] == 0) continue;
      const Sight sight = sight_of(window, column, row);
      const bool is_clear = !clear.points.empty() && clear.points[at] != 0;
      window.points[at] =
          always_faces(sight.offset) && std::all_of(roots_.begin(), roots_.end(), [&](Patch* root) {
            return sees_over_ground(*root, sight, is_clear ? Stretch{1, 0} : Stretch{});
          });
    }
  }
}

}  // namespace camfence
