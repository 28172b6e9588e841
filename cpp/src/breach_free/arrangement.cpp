#include "arrangement.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "parallel.hpp"
#include "ranking.hpp"
#include "tolerances.hpp"

namespace camfence::detail {
namespace {

constexpr std::size_t kMostCrossings = 200'000'000, kMostPoints = 500'000'000;

// Relative to the origin, and without the points that only repeat their neighbours.
void read_loop(const Outlines& outlines, std::size_t i, Point origin, std::vector<Point>& loop) {
  const auto same = [](Point a, Point b) { return dot(a - b, a - b) < kSamePoint * kSamePoint; };
  loop.clear();
  for (auto at = outlines.offsets[i]; at < outlines.offsets[i + 1]; ++at) {
    const Point p = outlines.points[at] - origin;
    if (loop.empty() || !same(p, loop.back())) loop.push_back(p);
  }
  while (loop.size() > 1 && same(loop.back(), loop[0])) loop.pop_back();
}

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

// Rounded outwards.
std::array<float, 4> in_floats(const Box& box) {
  const auto widened = [](double at, double way) {
    return static_cast<float>(at + way * 0x1p-23 * std::abs(at));
  };
  return {widened(box.low.x, -1), widened(box.low.y, -1), widened(box.high.x, 1),
          widened(box.high.y, 1)};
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
    camera_.push_back(kNone);
    lines_.finish();
  }
  add_outlines(outlines, chosen, control);
  first_curve_.push_back(size());
  if (on_read) on_read();
  add_vertices(control);
  order_vertices(control);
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

  // A loop that is too small to have a direction becomes an empty line.
  constexpr std::size_t kChunk = 512, kAhead = 4;
  const auto grow = [&](std::size_t index) {
    const Chunk chunk = chunk_of(order.size(), kChunk, index);
    const auto loop_at = [&](std::size_t at) {
      return std::get<2>(order[std::min(at, chunk.end - 1)]);
    };
    Lines grown;
    std::vector<Point> loop;
    for (std::size_t at = chunk.begin; at < chunk.end; ++at) {
      detail::prefetch(&outlines.offsets[loop_at(at + 2 * kAhead)]);
      detail::prefetch(&outlines.points[outlines.offsets[loop_at(at + kAhead)]]);
      read_loop(outlines, loop_at(at), origin_, loop);
      if (loop.size() > 1) append_grown(loop, loop_at(at), grown.points);
      grown.finish();
    }
    return grown;
  };
  const auto append = [&](std::size_t index, const Lines& grown) {
    const auto base = static_cast<Index>(lines_.points.size());
    lines_.points.insert(lines_.points.end(), grown.points.begin(), grown.points.end());
    for (Index line = 0; line < grown.size(); ++line) {
      if (grown.first[line] == grown.first[line + 1]) continue;
      const auto& [key, camera, loop] = order[index * kChunk + line];
      if (camera != camera_.back()) {
        camera_.push_back(camera);
        first_curve_.push_back(size());
      }
      loop_.push_back(static_cast<Index>(loop));
      lines_.first.push_back(base + grown.first[line + 1]);
      lines_.boxes.push_back(grown.boxes[line]);
    }
  };
  parallel_in_order(chunk_count(order.size(), kChunk), control, grow, append);
}

// Groups the vertices by segment, in no order yet. Each names the segment that crosses there in
// place of its curve, and a tip names its own.
void Arrangement::add_vertices(const Control& control) {
  auto batches = find_crossings(lines_, kMostCrossings, control);
  Buffer<Index>& first = first_on_segment_;
  first.assign(lines_.points.size() + 1, 0);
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
  for (auto& batch : batches) {
    control.poll();
    for (const Crossing crossing : batch) {
      const Index on_a = --first[crossing.a], on_b = --first[crossing.b];
      vertices_[on_a] = {on_b, 2 * crossing.b + 1};
      vertices_[on_b] = {on_a, 2 * crossing.a};
    }
    batch = Buffer<Crossing>();
  }
  for (Index gate = 0; gate < gates_; ++gate) {
    for (const Index tip : {lines_.first[gate], lines_.first[gate + 1] - 1}) {
      const Index vertex = --first[tip];
      vertices_[vertex] = {vertex, 2 * tip};
    }
  }

  curves_.resize(size() + 1);
  for (Index curve = 0, owner = 0; curve < size(); ++curve) {
    if (curve == first_curve_[owner + 1]) ++owner;
    const Index point = lines_.first[curve];
    curves_[curve] = {first[point], first[lines_.first[curve + 1]] - 1, point, owner,
                      in_floats(lines_.boxes[curve])};
  }
  curves_.back() = {first.back(), kNone, lines_.first.back(), kNone, {}};
  lines_.boxes = std::vector<Box>();
}

// Sorts the vertices along each segment. It takes three passes, so that it needs no second array
// and no thread reads a field that another writes.
void Arrangement::order_vertices(const Control& control) {
  const auto for_curves = [&](auto&& task) {
    constexpr std::size_t kChunk = 128;
    parallel_for_chunks(size(), kChunk, control, [&](Chunk chunk) {
      task(static_cast<Index>(chunk.begin), static_cast<Index>(chunk.end));
    });
  };
  // Mates and directions move to their new places, and each old place notes where they went.
  for_curves([&](Index low, Index high) {
    Ranking ranking;
    const Buffer<Vertex> unordered(vertices_.begin() + first_vertex(low),
                                   vertices_.begin() + first_vertex(high));
    const Vertex* from = unordered.data();
    for (Index s = lines_.first[low]; s < lines_.first[high]; ++s) {
      const Index first = first_on_segment_[s], count = first_on_segment_[s + 1] - first;
      if (count == 1) vertices_[first].crossing = 2 * first + (from++->crossing & 1);
      if (count < 2) continue;
      const Span<Index> ranks = ranking.of(count, [&](Index i) {
        const Index other = from[i].crossing >> 1;
        return other == s ? -1 : lines_.along(s, other);
      });
      for (Index i = 0; i < count; ++i) {
        vertices_[first + ranks[i]] = {from[i].mate, from[i].crossing & 1};
      }
      for (Index i = 0; i < count; ++i) vertices_[first + i].crossing |= 2 * (first + ranks[i]);
      from += count;
    }
  });
  // Each vertex reads there where its mate went.
  for_curves([&](Index low, Index high) {
    for (Index vertex = first_vertex(low); vertex < first_vertex(high); ++vertex) {
      vertices_[vertex].mate = vertices_[mate(vertex)].crossing >> 1;
    }
  });
  // Then it tells its mate which curve it is on.
  for_curves([&](Index low, Index high) {
    for (Index curve = low; curve < high; ++curve) {
      for (Index vertex = first_vertex(curve), last = last_vertex(curve); vertex <= last;
           ++vertex) {
        Index& crossing = vertices_[mate(vertex)].crossing;
        crossing = 2 * curve + (crossing & 1);
      }
    }
  });
}

// A binary search without a branch.
Index Arrangement::segment(Index vertex, Index curve) const {
  Index found = curves_[curve].first_point;
  for (Index count = curves_[curve + 1].first_point - found; count > 1; count -= count / 2) {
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
