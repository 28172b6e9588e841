#include "viewer.hpp"

#include <array>
#include <stdexcept>

#include "camfence/visibility.hpp"
#include "parallel.hpp"
#include "tolerances.hpp"

namespace camfence {
namespace {

Point last_side(const Sector& sector) {
  return {dot(sector.first, sector.last), cross(sector.first, sector.last)};
}

}  // namespace

void Viewer::look(Sector sector, const Camera& camera, Polygons& polygons, const Control& control) {
  const auto at_least = [](double length) {
    return length > 0 ? std::max(length, kLeastError) : 0;
  };
  // To the sector itself, an error and an erosion are alike.
  const double error = at_least(camera.error), inset = at_least(error + camera.erosion);
  const bool is_round = sector.is_full() && sector.inner == 0;
  const Point low = site_.bounds().low - sector.centre, high = site_.bounds().high - sector.centre;
  const double across = norm({std::max(-low.x, high.x), std::max(-low.y, high.y)});
  sector.inner = (is_round ? 0 : sector.inner + inset) + kLeastRadius;
  sector.outer = std::min(sector.outer - inset, 1.1 * across);
  if (sector.is_empty() || !sector.box().meets(site_.bounds())) return;

  find_edges(sector);
  if (edges_.empty() && !site_.contains(sector.centre + sector.outer * sector.first)) return;
  // Rounding may take a last side that is very near the first to its other side.
  double span = sector.is_full() ? 4 : turn_of(last_side(sector));
  if (std::abs(span - sector.span * 2 / kPi) > 2) span = sector.span < kPi ? 0 : 4;
  region_.reset(span, sector.inner, sector.outer);
  if (inset > 0 && !sector.is_full()) erode_sides(sector, inset);
  if (!edges_.empty()) clip_to_site();

  find_prisms(sector, camera.height, inset);
  find_places(near_, camera.height, error, places_);
  if (places_.empty()) return;
  subtract_shadows(camera, control);
  contour_.trace(region_, frame_, tolerance_, camera.index, polygons);
}

// A shadow grows by the erosion. That of a solid does so only where somebody can walk into it.
void Viewer::subtract_shadows(const Camera& camera, const Control& control) {
  solid_shadows_.clear();
  for (std::size_t i = 0; i < near_.size() && !region_.cells().empty(); ++i) {
    if (i % 256 == 255) control.poll();
    const Stretching k(near_[i].height, camera.height, chin_);
    const double later = near_[i].is_solid ? camera.erosion : 0;
    for (const Places& places : places_) {
      if (!cast_shadow(near_[i].corners, k, places, camera.erosion - later, region_.outer() + later,
                       planes_)) {
        continue;
      }
      region_.subtract(planes_);
      if (later > 0) solid_shadows_.push_back({near_[i].corners, planes_});
    }
  }
  for (std::size_t i = 0; i < solid_shadows_.size() && !region_.cells().empty(); ++i) {
    if (i % 16 == 15) control.poll();
    erode_round(solid_shadows_[i], camera.erosion);
  }
}

// Takes away the ground near each edge of a shadow that somebody can walk across.
void Viewer::erode_round(const SolidShadow& shadow, double erosion) {
  clip_square(shadow.planes, 1.01 * (region_.outer() + erosion), outline_, scratch_);
  for (std::size_t i = 0; i < outline_.size(); ++i) {
    const std::array<Point, 2> edge{outline_[i], outline_[(i + 1) % outline_.size()]};
    if (norm(edge[1] - edge[0]) < kSameCorner || is_out_of_reach(edge[0], edge[1], shadow))
      continue;
    if (cast_shadow({edge.data(), edge.size()}, {}, {}, erosion, region_.outer(), planes_)) {
      region_.subtract(planes_);
    }
  }
}

// Whether an edge lies along its solid, or within another shadow, which one would enter first.
bool Viewer::is_out_of_reach(Point from, Point to, const SolidShadow& own) const {
  const auto is_on_solid = [&](Point p) {
    for (std::size_t i = 0; i < own.prism.size(); ++i) {
      const Point next = own.prism[(i + 1) % own.prism.size()];
      if (distance_to_segment(p, own.prism[i], next) <= kOnSolid) return true;
    }
    return false;
  };
  if (is_on_solid(from) && is_on_solid(to)) return true;
  // The shadows of two prisms that abut share a corner, so the edge's very ends are left out.
  const Point trim = kOnSolid * unit(to - from);
  return std::any_of(solid_shadows_.begin(), solid_shadows_.end(), [&](const SolidShadow& other) {
    return std::all_of(other.planes.begin(), other.planes.end(), [&](const HalfPlane& plane) {
      return std::max(plane.excess(from + trim), plane.excess(to - trim)) < -kShadowGrowth / 2;
    });
  });
}

// Also sets the frame. Cameras often stand in line with an edge, and then its origin steps aside.
void Viewer::find_edges(const Sector& sector) {
  edges_.clear();
  site_.near(sector.box(), [&](const Edge& edge) { edges_.push_back(&edge); });
  frame_ = {sector.centre, {}, sector.first};
  const double step = kNudge * std::max(sector.outer / 1000, 1.0);
  const auto points_at_origin = [&](const Edge* edge) {
    const Point way = edge->to - edge->from;
    return std::abs(cross(edge->from - frame_.centre - frame_.nudge, way)) < step / 4 * norm(way);
  };
  for (int i = 1; i < 20 && std::any_of(edges_.begin(), edges_.end(), points_at_origin); ++i) {
    frame_.nudge = step * Point{std::cos(i), std::sin(i)};
  }
}

// Takes away a band along each side. The inner radius has done so round the apex.
void Viewer::erode_sides(const Sector& sector, double error) {
  const Point first{1, 0}, last = last_side(sector);
  for (const auto& [side, inward] : {std::pair{first, left_of(first)}, {last, right_of(last)}}) {
    region_.cut(error * inward, error * inward + sector.outer * side);
    region_.drop_if([side = side, inward = inward, error](Point p) {
      return dot(p, side) > 0 && dot(p, inward) > 0 && dot(p, inward) < error;
    });
  }
}

void Viewer::clip_to_site() {
  for (const Edge* edge : edges_) region_.cut(frame_.local(edge->from), frame_.local(edge->to));
  region_.drop_if([&](Point p) { return !site_.contains(frame_.centre, frame_.offset(p)); });
}

// The prisms that a line of sight may pass, or that the camera may stand beside.
void Viewer::find_prisms(const Sector& sector, double height, double inset) {
  near_.clear(), corners_.clear();
  if (prisms_.empty() || region_.cells().empty()) return;
  const double slack = inset + 10 * kShadowGrowth;
  Box box = sector.box();
  box.include(sector.centre);
  box = {box.low - Point{slack, slack}, box.high + Point{slack, slack}};
  const Point last = last_side(sector);
  prisms_.near(box, [&](const Prism& prism) {
    if (Stretching(prism.height, height, chin_).is_empty()) return;
    const std::size_t first = corners_.size();
    for (const Point p : prism.corners) corners_.push_back(frame_.local(p));
    const Span<Point> corners(corners_.data() + first, prism.corners.size());
    const bool is_beside =
        sector.span <= kPi &&
        std::min(support(corners, {0, 1}), support(corners, right_of(last))) < -slack;
    const double distance = norm(corners[0]);
    if (is_beside || support(corners, -1 * corners[0]) < -(sector.outer + slack) * distance) {
      corners_.resize(first);
    } else {
      near_.push_back(prism);
    }
  });
  const Point* next = corners_.data();
  for (Prism& prism : near_) {
    prism.corners = {next, prism.corners.size()};
    next = prism.corners.end();
  }
  // Near shadows hide most, and leave few cells for the far ones to cut.
  std::sort(near_.begin(), near_.end(), [](const Prism& a, const Prism& b) {
    const double p = dot(a.corners[0], a.corners[0]), q = dot(b.corners[0], b.corners[0]);
    return p < q || (p == q && a.corners.begin() < b.corners.begin());
  });
}

std::vector<Polygons> visibility_polygons(const Site& site, const FlatScene& scene,
                                          const Obstacles& obstacles, double tolerance,
                                          const Control& control) {
  if (!(tolerance >= kFinestArc)) throw std::invalid_argument("tolerance is below 0.05 mm");
  const std::size_t count = count_of(scene.sectors);
  const bool is_eroded = !scene.erosion.empty();
  for (const Span<double> column :
       {scene.height, scene.position_error, is_eroded ? scene.erosion : scene.height}) {
    if (column.size() != count || !std::all_of(column.begin(), column.end(), [](double value) {
          return value >= 0 && value < Box::kFar;
        })) {
      throw std::invalid_argument(
          "each camera needs a finite height, error and erosion, 0 or more");
    }
  }
  constexpr std::size_t kCameras = 256;
  const Prisms prisms(obstacles, control);
  std::vector<Polygons> batches(chunk_count(count, kCameras));
  parallel_for(batches.size(), control, [&](std::size_t batch, const Worker& worker) {
    Viewer viewer(site, prisms, scene.chin, tolerance);
    Polygons& polygons = batches[batch];
    polygons.outlines.points.reserve(32 * kCameras), polygons.bulges.reserve(32 * kCameras);
    for (std::size_t i = batch * kCameras; i < std::min(count, (batch + 1) * kCameras); ++i) {
      if (i % 16 == 0) worker.poll();
      const Viewer::Camera camera{static_cast<Index>(i), scene.height[i], scene.position_error[i],
                                  is_eroded ? scene.erosion[i] : 0};
      viewer.look(sector_of(scene.sectors, i), camera, polygons, worker);
    }
  });
  return batches;
}

}  // namespace camfence
