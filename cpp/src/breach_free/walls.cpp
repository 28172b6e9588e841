#include "walls.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <tuple>

#include "parallel.hpp"

namespace camfence::detail {
namespace {

// Each outline grows by its own amount in this range, and each point moves by a far smaller one.
// Outlines that touched then cross, and no three walls meet in a point.
constexpr double kLeastGrowth = 4e-5, kMostGrowth = 1.5e-4, kJitter = 1e-6;
constexpr double kSamePoint = 1e-7;
constexpr std::size_t kMostCrossings = 200'000'000, kMostPoints = 500'000'000;

// Appends the closed loop that runs `growth` outside `loop`, whose neighbouring points differ.
void append_grown(const std::vector<Point>& loop, double growth, std::vector<Point>& out) {
  const std::size_t count = loop.size(), first = out.size();
  double area = 0;
  for (std::size_t i = 2; i < count; ++i) area += cross(loop[i - 1] - loop[0], loop[i] - loop[0]);
  const double hand = area < 0 ? -1 : 1;
  const auto unit = [](Point way) { return 1 / norm(way) * way; };
  const auto outward = [hand](Point way) { return hand * Point{way.y, -way.x}; };
  const auto add = [&](Point p, Point offset) {
    const Point jitter{scatter(2 * out.size()), scatter(2 * out.size() + 1)};
    out.push_back(p + growth * offset + kJitter * jitter);
  };
  Point in = unit(loop[0] - loop[count - 1]);
  for (std::size_t i = 0; i < count; ++i) {
    const Point on = unit(loop[i + 1 == count ? 0 : i + 1] - loop[i]);
    if (dot(in, on) > -0.1) {
      add(loop[i], 1 / (1 + dot(in, on)) * (outward(in) + outward(on)));
    } else {  // a mitre would reach too far, so the corner is cut square
      add(loop[i], outward(in) + in);
      add(loop[i], outward(on) - on);
    }
    in = on;
  }
  out.push_back(out[first]);
}

// A point's place along a Z-shaped curve through cells of 16 m.
std::uint64_t z_order(Point p) {
  const auto spread = [](double metres) {
    auto bits = static_cast<std::uint64_t>(std::clamp(metres / 16 + 0x1p30, 0.0, 0x1p31));
    bits = (bits | bits << 16) & 0x0000ffff0000ffffU;
    bits = (bits | bits << 8) & 0x00ff00ff00ff00ffU;
    bits = (bits | bits << 4) & 0x0f0f0f0f0f0f0f0fU;
    bits = (bits | bits << 2) & 0x3333333333333333U;
    return (bits | bits << 1) & 0x5555555555555555U;
  };
  return spread(p.x) | spread(p.y) << 1;
}

}  // namespace

Walls::Walls(const Outlines& outlines, const Passage& passage, const Control& control)
    : origin_(passage.gates[0][0]),
      gates_(static_cast<Index>(passage.gates.size())),
      entry_on_left_(passage.entry_on_left) {
  if (outlines.points.size() > kMostPoints) {
    throw std::length_error(
        "the footprints have too many corners for a breach-free schedule; use fewer cameras or a "
        "coarser resolution");
  }
  lines_.points.reserve(outlines.points.size() + 4 * outlines.owner.size());
  for (const Gate& gate : passage.gates) {
    for (const Point p : gate) lines_.points.push_back(p - origin_);
    first_wall_.push_back(size());
    owner_.push_back(size());
    camera_.push_back(kNone);
    lines_.finish();
  }
  add_outlines(outlines, control);
  first_wall_.push_back(size());
  add_stops(control);
}

void Walls::add_outlines(const Outlines& outlines, const Control& control) {
  std::vector<std::uint64_t> place;
  std::vector<std::tuple<std::uint64_t, Index, std::size_t>> order;
  for (std::size_t i = 0; i < outlines.owner.size(); ++i) {
    if (outlines.offsets[i] == outlines.offsets[i + 1]) continue;
    const std::size_t camera = outlines.owner[i];
    if (camera >= place.size()) place.resize(camera + 1);
    if (place[camera] == 0) place[camera] = z_order(outlines.points[outlines.offsets[i]] - origin_);
    order.emplace_back(place[camera], outlines.owner[i], i);
  }
  std::sort(order.begin(), order.end());

  std::vector<Point> loop;
  const auto same = [](Point a, Point b) { return dot(a - b, a - b) < kSamePoint * kSamePoint; };
  for (const auto& [key, camera, i] : order) {
    if (size() % 256 == 0) control.poll();
    loop.clear();
    for (auto at = outlines.offsets[i]; at < outlines.offsets[i + 1]; ++at) {
      const Point p = outlines.points[at] - origin_;
      if (loop.empty() || !same(p, loop.back())) loop.push_back(p);
    }
    while (loop.size() > 1 && same(loop.back(), loop[0])) loop.pop_back();
    if (loop.size() < 2) continue;
    if (camera != camera_.back()) {
      camera_.push_back(camera);
      first_wall_.push_back(size());
    }
    owner_.push_back(owners() - 1);
    const double growth = kLeastGrowth + (kMostGrowth - kLeastGrowth) * scatter(~i);
    append_grown(loop, growth, lines_.points);
    lines_.finish();
  }
}

void Walls::add_stops(const Control& control) {
  auto batches = find_crossings(lines_, kMostCrossings, control);

  // Group the stops by segment. Until they are linked, `twin` holds the segment that crosses.
  std::vector<Index> first(lines_.points.size() + 1), wall_of(lines_.points.size());
  for (const auto& batch : batches) {
    control.poll();
    for (const Crossing crossing : batch) ++first[crossing.a], ++first[crossing.b];
  }
  for (Index gate = 0; gate < gates_; ++gate) {
    ++first[lines_.first[gate]];
    ++first[lines_.first[gate + 1] - 1];
  }
  std::partial_sum(first.begin(), first.end(), first.begin());
  stops_.resize(first.back());
  segment_.resize(first.back());
  const auto place = [&](Index segment, Index other, bool leftward) {
    const Index stop = --first[segment];
    stops_[stop].twin = other;
    segment_[stop] = 2 * segment + (leftward ? 1 : 0);
  };
  for (auto& batch : batches) {
    control.poll();
    for (const Crossing crossing : batch) {
      place(crossing.a, crossing.b, true);
      place(crossing.b, crossing.a, false);
    }
    batch = std::vector<Crossing>();
  }
  for (Index gate = 0; gate < gates_; ++gate) {
    place(lines_.first[gate], kNone, false);
    place(lines_.first[gate + 1] - 1, kNone, false);
  }
  for (Index wall = 0; wall < size(); ++wall) {
    std::fill(wall_of.begin() + lines_.first[wall], wall_of.begin() + lines_.first[wall + 1], wall);
  }
  for (const Index segment : lines_.first) first_stop_.push_back(first[segment]);

  constexpr std::size_t kBatch = 2048;
  const auto for_segments = [&](auto&& task) {
    parallel_for((wall_of.size() + kBatch - 1) / kBatch, control, [&](std::size_t batch) {
      task(static_cast<Index>(batch * kBatch),
           static_cast<Index>(std::min(wall_of.size(), (batch + 1) * kBatch)));
    });
  };
  Buffer<Index> others(stops_.size());
  for_segments([&](Index low, Index high) {
    struct Place {
      double along;
      Index other, segment;
    };
    std::vector<Place> places;
    for (Index s = low; s < high; ++s) {
      places.clear();
      for (Index stop = first[s]; stop < first[s + 1]; ++stop) {
        const Index other = stops_[stop].twin;
        places.push_back({other == kNone ? -1 : lines_.along(s, other), other, segment_[stop]});
      }
      std::sort(places.begin(), places.end(), [](const Place& a, const Place& b) {
        return a.along < b.along || (a.along == b.along && a.other < b.other);
      });
      for (std::size_t i = 0; i < places.size(); ++i) {
        others[first[s] + i] = places[i].other;
        segment_[first[s] + i] = places[i].segment;
      }
    }
  });
  for_segments([&](Index low, Index high) {
    for (Index stop = first[low]; stop < first[high]; ++stop) {
      const Index s = segment_[stop] / 2, other = others[stop];
      if (other == kNone) {
        stops_[stop] = {stop, wall_of[s]};
      } else if (other < s) {
        Index twin = first[other];
        while (others[twin] != s) ++twin;
        stops_[stop] = {twin, wall_of[other]};
        stops_[twin] = {stop, wall_of[s]};
      }
    }
  });
}

bool Walls::covers(Index owner, Point p) const {
  bool inside = false;
  for (Index wall = first_wall_[owner]; wall < first_wall_[owner + 1]; ++wall) {
    if (!box(wall).meets({p, p})) continue;
    const Span<Point> loop = points(wall);
    for (std::size_t i = 1; i < loop.size(); ++i) {
      const Point a = loop[i - 1] - p, b = loop[i] - p;
      if ((a.x > 0) != (b.x > 0) && (cross(a, b) > 0) == (a.x > 0)) inside = !inside;
    }
  }
  return inside;
}

Point Walls::position(Index stop) const {
  const Index s = segment_[stop] / 2;
  return twin(stop) == stop ? lines_.points[s] : lines_.meeting(s, segment_[twin(stop)] / 2);
}

Point Walls::inside(Index edge) const {
  const Index s = segment_[edge] / 2;
  const bool straight = edge + 1 < stop_count() && segment_[edge + 1] / 2 == s;
  return straight ? 0.5 * (position(edge) + position(edge + 1)) : lines_.points[s + 1];
}

}  // namespace camfence::detail
