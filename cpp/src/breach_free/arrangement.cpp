#include "arrangement.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "parallel.hpp"
#include "tolerances.hpp"

namespace camfence::detail {
namespace {

constexpr std::size_t kMostCrossings = 200'000'000, kMostPoints = 500'000'000;

// Appends the closed loop that runs just outside `loop`, whose neighbouring points differ.
void append_grown(const std::vector<Point>& loop, std::uint64_t number, Buffer<Point>& out) {
  const double growth = kLeastGrowth + (kMostGrowth - kLeastGrowth) * hash_to_unit(~number);
  const std::size_t count = loop.size(), first = out.size();
  double area = 0;
  for (std::size_t i = 2; i < count; ++i) area += cross(loop[i - 1] - loop[0], loop[i] - loop[0]);
  const double hand = area < 0 ? -1 : 1;
  const auto unit = [](Point way) { return 1 / norm(way) * way; };
  const auto outward = [hand](Point way) { return hand * Point{way.y, -way.x}; };
  const auto add = [&](Point p, Point offset) {
    const std::uint64_t key = (number << 32) + 2 * (out.size() - first);
    const Point jitter{hash_to_unit(key), hash_to_unit(key + 1)};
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

Arrangement::Arrangement(const Outlines& outlines, const std::vector<bool>& chosen,
                         const Passage& passage, const Control& control,
                         const std::function<void()>& on_read)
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
    first_curve_.push_back(size());
    loop_.push_back(~size());
    owner_.push_back(size());
    camera_.push_back(kNone);
    lines_.finish();
  }
  add_outlines(outlines, chosen, control);
  first_curve_.push_back(size());
  if (on_read) on_read();
  add_vertices(control);
}

void Arrangement::add_outlines(const Outlines& outlines, const std::vector<bool>& chosen,
                               const Control& control) {
  std::vector<std::uint64_t> place;
  std::vector<std::tuple<std::uint64_t, Index, std::size_t>> order;
  for (std::size_t i = 0; i < outlines.owner.size(); ++i) {
    if (outlines.offsets[i] == outlines.offsets[i + 1] || !chosen[outlines.owner[i]]) continue;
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
      first_curve_.push_back(size());
    }
    owner_.push_back(owners() - 1);
    loop_.push_back(static_cast<Index>(i));
    append_grown(loop, i, lines_.points);
    lines_.finish();
  }
}

void Arrangement::add_vertices(const Control& control) {
  auto batches = find_crossings(lines_, kMostCrossings, control);

  // Group the vertices by segment. Until they are linked, each names the segment that crosses there
  // in place of its curve, and a tip names its own.
  std::vector<Index>& first = first_on_segment_;
  first.resize(lines_.points.size() + 1);
  for (const auto& batch : batches) {
    control.poll();
    for (const Crossing crossing : batch) ++first[crossing.a], ++first[crossing.b];
  }
  for (Index gate = 0; gate < gates_; ++gate) {
    ++first[lines_.first[gate]];
    ++first[lines_.first[gate + 1] - 1];
  }
  std::partial_sum(first.begin(), first.end(), first.begin());
  vertices_.resize(first.back());
  const auto place = [&](Index segment, Index other, bool leftward) {
    vertices_[--first[segment]].crossing = 2 * other + (leftward ? 1 : 0);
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
    for (const Index tip : {lines_.first[gate], lines_.first[gate + 1] - 1}) place(tip, tip, false);
  }
  for (const Index segment : lines_.first) first_vertex_.push_back(first[segment]);

  const auto for_segments = [&](auto&& task) {
    constexpr std::size_t kChunk = 2048;
    parallel_for_chunks(lines_.points.size(), kChunk, control, [&](Chunk chunk) {
      task(static_cast<Index>(chunk.begin), static_cast<Index>(chunk.end));
    });
  };
  for_segments([&](Index low, Index high) {
    std::vector<std::pair<double, Index>> places;
    for (Index s = low; s < high; ++s) {
      if (first[s + 1] - first[s] < 2) continue;
      places.clear();
      for (Index vertex = first[s]; vertex < first[s + 1]; ++vertex) {
        const Index other = crossed(vertex);
        places.emplace_back(other == s ? -1 : lines_.along(s, other), vertices_[vertex].crossing);
      }
      std::sort(places.begin(), places.end());
      for (std::size_t i = 0; i < places.size(); ++i) {
        vertices_[first[s] + i].crossing = places[i].second;
      }
    }
  });
  for_segments([&](Index low, Index high) {
    for (Index s = low; s < high; ++s) {
      for (Index vertex = first[s]; vertex < first[s + 1]; ++vertex) {
        if (crossed(vertex) > s) continue;
        Index mate = first[crossed(vertex)];
        while (crossed(mate) != s) ++mate;
        vertices_[vertex].mate = mate;
        vertices_[mate].mate = vertex;
      }
    }
  });
  Buffer<Index> curve_of(lines_.points.size());
  for (Index curve = 0; curve < size(); ++curve) {
    std::fill(curve_of.begin() + lines_.first[curve], curve_of.begin() + lines_.first[curve + 1],
              curve);
  }
  for_segments([&](Index low, Index high) {
    for (Index vertex = first[low]; vertex < first[high]; ++vertex) {
      vertices_[vertex].crossing = 2 * curve_of[crossed(vertex)] + (leftward(vertex) ? 1 : 0);
    }
  });
}

// A binary search without a branch.
Index Arrangement::segment(Index vertex, Index curve) const {
  Index found = lines_.first[curve];
  for (Index count = lines_.first[curve + 1] - found; count > 1; count -= count / 2) {
    found += first_on_segment_[found + count / 2] <= vertex ? count / 2 : 0;
  }
  return found;
}

bool Arrangement::covers(Index owner, Point p) const {
  bool inside = false;
  for (Index curve = first_curve_[owner]; curve < first_curve_[owner + 1]; ++curve) {
    if (!box(curve).meets({p, p})) continue;
    const Span<Point> loop = points(curve);
    for (std::size_t i = 1; i < loop.size(); ++i) {
      const Point a = loop[i - 1] - p, b = loop[i] - p;
      if (crosses_ray(a, b)) inside = !inside;
    }
  }
  return inside;
}

Arrangement::Name Arrangement::name(Index vertex) const {
  const Index own = curve(vertex), other = crossed(vertex);
  return {loop_[own], segment(vertex, own) - lines_.first[own], loop_[other],
          segment(mate(vertex), other) - lines_.first[other]};
}

Point Arrangement::position(Index vertex) const {
  const Index s = segment(vertex, curve(vertex));
  return mate(vertex) == vertex ? lines_.points[s]
                                : lines_.meeting(s, segment(mate(vertex), crossed(vertex)));
}

Point Arrangement::inside(Index edge) const {
  const Index s = segment(edge, curve(edge));
  const bool straight = edge + 1 < first_on_segment_[s + 1];
  return straight ? 0.5 * (position(edge) + position(edge + 1)) : lines_.points[s + 1];
}

}  // namespace camfence::detail
