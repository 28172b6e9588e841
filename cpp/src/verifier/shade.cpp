#include "verifier/shade.hpp"

#include <utility>

namespace camfence::verifier {
namespace {

// A top that is higher than the chin by less is level with it.
constexpr double kLevel = 1e-9;
// A camera this near an edge is on it, to the rounding of map coordinates. Whether a ray then
// starts over the obstacle is told by its point at the second distance.
constexpr double kOnEdge = 1e-8, kProbe = 1e-3;
// Directions this near are one: a slice between them is rounding, as where two obstacles abut.
constexpr double kSameAngle = 1e-7;
// A smaller error, or a view with less depth, is too near rounding to cut.
constexpr double kLeastSize = 1e-3;

// Whether a segment lies wholly to one side of a view or behind it, by more than the inset.
bool is_beside(const Scene::Camera& camera, Vec a, Vec b) {
  if (camera.half >= kHalfTurn / 2) return false;
  const double turn = kHalfTurn / 2 - camera.half, least = -camera.inset - kProbe;
  const std::array<double, 3> turns{-turn, 0, turn};
  return std::any_of(turns.begin(), turns.end(), [&](double by) {
    const Vec inwards = towards(camera.direction + by);
    return dot(a, inwards) < least && dot(b, inwards) < least;
  });
}

// Whether the limits of a slice are in order at both its sides. Rounding could upset that where a
// limit runs nearly along a ray.
bool is_in_order(const Slice& slice, const Slice& whole) {
  const auto holds_at = [&](double angle) {
    constexpr double kLeeway = kMargin / 10;
    const double near = slice.inner.on(towards(angle)), far = slice.outer.on(towards(angle));
    return whole.inner.size < near + kLeeway && near < far + kLeeway &&
           far < whole.outer.size + kLeeway;
  };
  return holds_at(slice.first) && holds_at(slice.last);
}

}  // namespace

Shade::Shade(const Scene& scene, Index camera) : scene_(scene), camera_(scene.camera(camera)) {
  const double reach = camera_.far + camera_.inset;
  Bounds box;
  box.add(camera_.centre, reach);
  double nearest = kEndless;
  for (const Index i : scene.walls.near(box)) {
    const double distance = scene.walls.curves[i].distance(camera_.centre);
    if (distance > reach || !hides(scene.walls.label[i])) continue;
    add_edge(scene.walls.curves[i], scene.walls.label[i], distance);
    if (distance >= kOnEdge) nearest = std::min(nearest, distance);
  }
  is_unsure_ = is_unsure_ || nearest < (touched_.empty() ? 10 * kSame : 2 * kProbe);
  for (auto i = scene.roof_offsets[camera]; i < scene.roof_offsets[camera + 1]; ++i) {
    const Index part = scene.roofs[i];
    if (hides(part) && scene.has_area[part] != 0 && !is_touched(part)) roofs_.push_back(part);
  }
  if (is_clear()) return;
  // An erosion widens shadows except along solids, which is more than slices can say.
  is_unsure_ =
      is_unsure_ || camera_.inset > camera_.error || camera_.far - camera_.near < kLeastSize;
  if (camera_.error > 0 && !is_unsure_) add_blots();
}

void Shade::add_edge(const Curve& edge, Index part, double distance) {
  Vec a = edge.at(edge.from) - camera_.centre, b = edge.at(edge.to) - camera_.centre;
  if (distance < kOnEdge) {
    is_unsure_ = is_unsure_ || scene_.tops[part] > camera_.height || camera_.inset > 0;
    corners_.insert(corners_.end(), {a, b});
    if (scene_.has_area[part] != 0 && !is_touched(part)) touched_.push_back(part);
    return;
  }
  if (is_beside(camera_, a, b)) return;
  const double off = cross(a, edge.along);
  if (off < 0) std::swap(a, b);
  const Vec normal = (off < 0 ? 1 : -1) * left(edge.along);
  faces_.push_back({a, b, {Limit::kLine, normal, std::abs(off)}, part, off >= 0});
}

// The camera stands in no obstacle that is higher than itself. If the error meets just one wall or
// one outer corner of such, the places are those outside each edge. Anything else gives none.
std::vector<Places> Shade::places() const {
  const double radius = camera_.error - kClearance;
  std::vector<const Face*> walls;
  for (const Face& face : faces_) {
    if (scene_.tops[face.part] <= camera_.height) continue;
    if (Curve::segment(face.first, face.last).distance({}) < camera_.error) walls.push_back(&face);
  }
  if (walls.empty()) return {{radius, std::nullopt}};
  std::vector<Places> found;
  for (const Face* wall : walls) {
    if (wall->part != walls[0]->part || scene_.has_area[wall->part] == 0) return {};
    const double way = wall->is_far ? 1 : -1;
    const HalfPlane outside{way * wall->line.at, way * wall->line.size + kClearance};
    for (const Face* other : walls) {
      if (std::max(outside.depth(other->first), outside.depth(other->last)) > -kClearance / 2) {
        return {};
      }
    }
    if (outside.least < radius - kSame) {
      found.push_back(
          {radius, outside.least > kSame - radius ? outside : std::optional<HalfPlane>()});
    }
  }
  return found;
}

void Shade::add_blots() {
  const std::vector<Places> all = places();
  is_unsure_ = all.empty() || camera_.error < kLeastSize;
  for (const Places& places : all) {
    for (const Face& face : faces_) {
      const std::array<double, 2> range = stretch(face.part);
      // A line that is low at the chin leaves by a far edge. One low at the lens enters by a near.
      const bool from_inside = scene_.tops[face.part] > scene_.chin + kLevel;
      const double way = face.is_far == from_inside ? -1 : 1;
      const double past = dot(places.furthest(way * face.line.at), face.line.at) - face.line.size;
      if (scene_.has_area[face.part] != 0 && way * past <= 0) continue;
      cast(face.first, face.last, range, places, camera_.far, blots_);
    }
  }
  // A blot with no area has no bounds either.
  for (const Blot& blot : blots_) {
    is_unsure_ = is_unsure_ || (blot.radius == 0 && blot.planes.size() < 3);
  }
}

void Shade::add_bands() {
  if (camera_.inset == 0 || camera_.half >= kHalfTurn) return;
  is_unsure_ = is_unsure_ || camera_.inset < kLeastSize;
  for (const double turn : {-camera_.half, camera_.half}) {
    blots_.push_back(band_along(towards(camera_.direction + turn), camera_.inset, camera_.far));
  }
}

bool Shade::cut(const Slice& whole, std::vector<Slice>& slices) const {
  if (is_unsure_ || whole.outer.size - whole.inner.size < kLeastSize) return false;
  const auto begin = static_cast<std::ptrdiff_t>(slices.size());
  const std::vector<double> angles = events(whole);
  double first = angles[0];
  for (const double last : angles) {
    if (last - first < kSameAngle) continue;
    const Vec ray = towards((first + last) / 2);
    Limit inner = whole.inner;
    const auto keep = [&](const Limit& outer) {
      if (outer.on(ray) - inner.on(ray) < kSame) return;
      const auto before = std::find_if(slices.begin() + begin, slices.end(), [&](const Slice& s) {
        return s.last == first && s.inner == inner && s.outer == outer;
      });
      if (before == slices.end()) {
        slices.push_back({first, last, inner, outer, 0, 0});
      } else {
        before->last = last;
      }
    };
    find_hidden(ray);
    for (const auto& [from, to] : stretches_) {
      if (from.on(ray) >= whole.outer.size) break;
      keep(from);
      if (to.on(ray) > inner.on(ray)) inner = to;
    }
    keep(whole.outer);
    first = last;
  }
  return std::all_of(slices.begin() + begin, slices.end(),
                     [&](const Slice& slice) { return is_in_order(slice, whole); });
}

bool Shade::hides(Index part) const {
  return scene_.tops[part] > std::min(camera_.height, scene_.chin + kLevel);
}

bool Shade::is_touched(Index part) const {
  return std::find(touched_.begin(), touched_.end(), part) != touched_.end();
}

std::array<double, 2> Shade::stretch(Index part) const {
  const double top = scene_.tops[part], height = camera_.height;
  const double level = std::abs((height - scene_.chin) / (height - top));
  return {top > scene_.chin + kLevel ? 1 : std::max(level, 1.0),
          top >= height ? kEndless : std::max(level, 1.0)};
}

// The directions between which no limit begins, ends or passes another.
std::vector<double> Shade::events(const Slice& whole) const {
  const double middle = (whole.first + whole.last) / 2;
  const Vec ahead = towards(middle), first = towards(whole.first), last = towards(whole.last);
  std::vector<double> angles{whole.first, whole.last};
  const auto add = [&](Vec p) {
    if (cross(first, p) <= 0 || cross(p, last) <= 0) return;
    angles.push_back(middle + std::atan2(cross(ahead, p), dot(ahead, p)));
  };
  const auto add_if_in_view = [&](Vec p) {
    const double distance = norm(p);
    if (distance < whole.outer.size + kProbe && distance > whole.inner.size - kProbe) add(p);
  };
  std::vector<Curve> limits;
  const auto add_limit = [&](const Curve& curve) {
    for (const Curve& other : limits) {
      crossings(curve, other, [&](double t, double) { add_if_in_view(curve.at(t)); });
    }
    limits.push_back(curve);
  };
  const auto add_side = [&](const Curve& side) {
    const Vec a = side.origin, b = side.at(side.to);
    if ((cross(first, a) < 0 && cross(first, b) < 0) ||
        (cross(a, last) < 0 && cross(b, last) < 0) || side.distance({}) > whole.outer.size) {
      return;
    }
    add_if_in_view(a);
    add_if_in_view(b);
    add_limit(side);
  };
  for (const Vec corner : corners_) add(corner);
  for (const double radius : {whole.inner.size, whole.outer.size}) {
    if (radius > 0) limits.push_back(Curve::half_circle({}, radius, ahead));
  }
  for (const Face& face : faces_) {
    add(face.first);
    add(face.last);
    for (const double k : stretch(face.part)) {
      if (k < kEndless) add_side(Curve::segment(k * face.first, k * face.last));
    }
  }
  // The sides of a shadow run along rays, and so have their events already.
  for (const Blot& blot : blots_) {
    for (const Curve& side : blot.sides) add_side(side);
    const Vec centre = blot.centre;
    if (blot.radius == 0 || cross(first, centre) < -blot.radius ||
        cross(centre, last) < -blot.radius) {
      continue;
    }
    for (const double way : {-1, 1})
      add_limit(Curve::half_circle(centre, blot.radius, way * ahead));
    const double share = blot.radius * blot.radius / dot(centre, centre);
    if (share >= 1) continue;
    const Vec aside = std::sqrt(share - share * share) * left(centre);
    for (const double way : {-1, 1}) add_if_in_view((1 - share) * centre + way * aside);
  }
  std::sort(angles.begin(), angles.end());
  return angles;
}

// The stretches come in the order in which they begin.
void Shade::find_hidden(Vec ray) const {
  hits_.clear();
  stretches_.clear();
  const Limit never = Limit::round(kEndless);
  for (const Index part : touched_) {
    const int side = scene_.walls.side(camera_.centre + kProbe * ray, part);
    if (side == 0) stretches_.push_back({Limit{}, never});
    if (side > 0) hits_.emplace_back(part, Limit{});
  }
  for (const Index part : roofs_) hits_.emplace_back(part, Limit{});
  for (const Face& face : faces_) {
    if (cross(face.first, ray) > 0 && cross(ray, face.last) > 0) {
      hits_.emplace_back(face.part, face.line);
    }
  }
  std::sort(hits_.begin(), hits_.end(), [&](const auto& a, const auto& b) {
    return std::pair(a.first, a.second.on(ray)) < std::pair(b.first, b.second.on(ray));
  });
  for (std::size_t i = 0; i < hits_.size(); ++i) {
    const auto [part, in] = hits_[i];
    Limit out = in;
    if (scene_.has_area[part] != 0) {
      out = i + 1 < hits_.size() && hits_[i + 1].first == part ? hits_[++i].second : never;
    }
    const auto [least, most] = stretch(part);
    stretches_.push_back({in.scaled(least), most == kEndless ? never : out.scaled(most)});
  }
  for (const Blot& blot : blots_) {
    if (const std::optional<Stretch> within = blot.on(ray)) stretches_.push_back(*within);
  }
  std::sort(stretches_.begin(), stretches_.end(),
            [&](const Stretch& a, const Stretch& b) { return a[0].on(ray) < b[0].on(ray); });
}

}  // namespace camfence::verifier
