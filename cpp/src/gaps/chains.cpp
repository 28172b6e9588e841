// A chain is laid greedily: each camera takes the longest chord that lets it stand in the ground
// and keeps its stretch connected there. Margins come from a geometric ladder, so that the chords
// of each are found once.
#include <map>

#include "camfence/gaps.hpp"
#include "chords.hpp"
#include "ground.hpp"
#include "posts.hpp"
#include "tolerances.hpp"

namespace camfence {
namespace {

constexpr int kRungs = 512;
// Spans. A chain longer than this has little slack for each camera, so it starts at a wider margin.
constexpr double kLongWay = 50;

Point turned(Point p, Point by) { return {p.x * by.x - p.y * by.y, p.x * by.y + p.y * by.x}; }
Point unturned(Point p, Point by) { return {dot(p, by), cross(by, p)}; }

double length_of(Span<Point> way) {
  double length = 0;
  for (std::size_t i = 1; i < way.size(); ++i) length += norm(way[i] - way[i - 1]);
  return length;
}

}  // namespace

class Chains::Fitter {
  using Posts = gaps::Posts;

 public:
  Fitter(const Site& site, const Model& model)
      : ground_(site, {}), model_(model), span_(span_of(model)) {
    for (int halvings = 0; halvings < 40; ++halvings) {
      const double step = std::ldexp(model.outer, -halvings);
      if (!gaps::Core(model, widest_ + step).is_empty()) widest_ += step;
    }
  }

  // With `is_spread`, at the highest rung that needs no more cameras than the lowest.
  std::optional<std::vector<Stand>> chain(Span<Point> way, bool is_spread, const Control& control) {
    if (way.size() < 2 || widest_ <= kLeastMargin) return {};
    const double spans = length_of(way) / span_;
    int low = 0, high = kRungs;
    while (spans > kLongWay && low < kRungs / 2 && margin(low) < kLongMargin) ++low;
    const Posts none, &taken = is_spread ? taken_ : none;
    auto best = lay(way, low, static_cast<std::size_t>(8 * spans) + 2 * way.size(), taken, control);
    while (best && is_spread && high - low > 1) {
      const int rung = (low + high) / 2;
      auto wider = lay(led_on(way, margin(rung)), rung, best->size(), taken, control);
      (wider ? low : high) = rung;
      if (wider) best = std::move(wider);
    }
    for (std::size_t i = 0; best && is_spread && i < best->size(); ++i) taken_.add((*best)[i].at);
    return best;
  }

  void keep_apart(double spacing, Span<Point> posts) {
    taken_ = Posts(spacing);
    for (const Point post : posts) taken_.add(post);
  }

 private:
  // A chain as it is being laid.
  struct Laid {
    const Posts& taken;
    Posts own;
    std::vector<Stand> stands;

    bool has_room(Point p) const { return taken.leave_room_at(p) && own.leave_room_at(p); }
  };
  struct Rung {
    gaps::Core core;
    std::vector<gaps::Chord> chords;
  };
  // A point of the way, and the vertex that comes next.
  struct Place {
    Point at;
    std::size_t next;
  };

  double margin(int rung) const {
    return kLeastMargin * std::pow(widest_ / kLeastMargin, static_cast<double>(rung) / kRungs);
  }

  const Rung& rung_at(int rung) {
    auto found = rungs_.find(rung);
    if (found == rungs_.end()) {
      const gaps::Core core(model_, margin(rung));
      found = rungs_.emplace(rung, Rung{core, core.chords()}).first;
    }
    return found->second;
  }

  // Two new cameras overlap by two margins. This gives as much to the shapes at the way's ends.
  std::vector<Point> led_on(Span<Point> way, double length) const {
    std::vector<Point> longer(way.begin(), way.end());
    const auto lead = [&](Point& end, Point before) {
      if (norm(end - before) < kTouch) return;
      const Point beyond = end + length / norm(end - before) * (end - before);
      if (ground_.holds(end, beyond)) end = beyond;
    };
    lead(longer.front(), way[1]);
    lead(longer.back(), way[way.size() - 2]);
    return longer;
  }

  std::optional<std::vector<Stand>> lay(Span<Point> way, int level, std::size_t most,
                                        const Posts& taken, const Control& control) {
    const Rung& rung = rung_at(level);
    Laid laid{taken, Posts(taken.spacing()), {}};
    std::vector<Stand>& stands = laid.stands;
    for (Place place{way[0], 1}; place.next < way.size();) {
      if (stands.size() % 64 == 0) control.poll();
      // Where no camera can take the bend, one stops at it.
      if (stands.size() == most || !(advance(way, rung, place, laid) ||
                                     advance({way.begin(), place.next + 1}, rung, place, laid))) {
        return {};
      }
    }
    return std::move(stands);
  }

  // Where the way first gets `length` from a place, or else its end.
  static Place ahead(Span<Point> way, Place from, double length) {
    Point last = from.at;
    for (std::size_t i = from.next; i < way.size(); last = way[i++]) {
      if (norm(way[i] - from.at) <= length) continue;
      const Point unit = 1 / norm(way[i] - last) * (way[i] - last), offset = from.at - last;
      const double aside = cross(unit, offset);
      const double rest = std::sqrt(std::max(length * length - aside * aside, 0.0));
      return {last + (dot(unit, offset) + rest) * unit, i};
    }
    return {last, way.size()};
  }

  bool advance(Span<Point> way, const Rung& rung, Place& from, Laid& laid) const {
    for (const gaps::Chord& chord : rung.chords) {
      const Place to = ahead(way, from, chord.length);
      Point reach = to.at - from.at;
      for (std::size_t i = from.next; i < to.next; ++i) {  // the way may turn back
        if (norm(way[i] - from.at) > norm(reach)) reach = way[i] - from.at;
      }
      const Point unit = norm(reach) > 0 ? 1 / norm(reach) * reach : Point{1, 0};
      const Point facing = unturned(unit, chord.direction);
      const double spare = chord.length - norm(reach);
      for (const double share : {0.5, 0.0, 1.0}) {
        const Point camera = from.at - turned(chord.from + share * spare * chord.direction, facing);
        if (ground_.has_room(camera, kStandRoom) && laid.has_room(camera) &&
            connects(way, from, to, rung.core, chord, {camera, facing})) {
          laid.own.add(camera);
          laid.stands.push_back({camera, std::atan2(facing.x, facing.y) * 180 / kPi});
          from = to;
          return true;
        }
        if (spare < kTouch) break;
      }
    }
    return false;
  }

  // Whether the camera sees the way between two places, or a detour that keeps to the ground.
  bool connects(Span<Point> way, Place from, Place to, const gaps::Core& core,
                const gaps::Chord& chord, std::pair<Point, Point> pose) const {
    const Point camera = pose.first, facing = pose.second;
    Point at = from.at;
    const auto sees_on = [&](Point next) {
      const Point last = std::exchange(at, next);
      return core.holds(unturned(last - camera, facing), unturned(next - camera, facing));
    };
    if (std::all_of(way.begin() + from.next, way.begin() + to.next, sees_on) && sees_on(to.at))
      return true;
    // A detour could pass the wrong side of a ring that is small enough, so it takes no sharp bend.
    for (std::size_t i = from.next; i < to.next; ++i) {
      if (dot(way[i] - from.at, to.at - way[i]) < 0) return false;
    }
    at = from.at;
    const auto goes_on = [&](Point next) { return ground_.holds(at, next) && sees_on(next); };
    return !chord.detour.empty() &&
           std::all_of(chord.detour.begin(), chord.detour.end(),
                       [&](Point p) { return goes_on(camera + turned(p, facing)); }) &&
           goes_on(to.at);
  }

  gaps::Ground ground_;
  Model model_;
  double span_, widest_ = 0;
  std::map<int, Rung> rungs_;
  Posts taken_;
};

Chains::Chains(const Site& ground, const Model& model)
    : fitter_(std::make_unique<Fitter>(ground, model)) {}
Chains::Chains(Chains&&) noexcept = default;
Chains::~Chains() = default;

Index Chains::count(Span<Point> way, const Control& control) {
  const auto chain = fitter_->chain(way, false, control);
  return chain ? static_cast<Index>(chain->size()) : kNone;
}

void Chains::keep_apart(double spacing, Span<Point> posts) { fitter_->keep_apart(spacing, posts); }

std::vector<Stand> Chains::spread(Span<Point> way, const Control& control) {
  return fitter_->chain(way, true, control).value_or(std::vector<Stand>());
}

}  // namespace camfence
