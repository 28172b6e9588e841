#include "camfence/overlap.hpp"

#include <algorithm>
#include <atomic>
#include <deque>
#include <stdexcept>
#include <string>
#include <utility>

#include "clip.hpp"
#include "inlay.hpp"
#include "pairs.hpp"
#include "parallel.hpp"

namespace camfence {
namespace {

using detail::Buffer;

constexpr std::size_t kChunk = 1024;  // cameras to a task
constexpr double kSeam = 5e-4;        // metres; the ends of a ring cut open are nearer than this

struct Shape {
  Shape() {}  // NOLINT(modernize-use-equals-default): a large array is filled only once

  union {
    Sector sector;
  };
  const Clip* clip;  // null unless it reaches the site's boundary
  Index first_piece, pieces;
};

// In a frame whose x is the site's longer axis, with the site's corner at the origin.
Octagon octagon_of(const Sector& sector, const Box& bounds) {
  const Point size = bounds.high - bounds.low, centre = sector.centre - bounds.low;
  const Point x = size.x >= size.y ? Point{1, 0} : Point{0, 1}, y{x.y, x.x};
  const double half = std::sqrt(0.5);
  const double slack = 4 * kTouch + 2e-7 * (size.x + size.y + 2 * sector.outer);  // for floats
  const std::array<Point, 4> axes{x, y, half * (x + y), half * (x - y)};
  Octagon octagon{};
  for (int i = 0; i < 4; ++i) {
    double low = dot(centre, axes[i]) - sector.reach(-1 * axes[i]) - slack;
    double high = dot(centre, axes[i]) + sector.reach(axes[i]) + slack;
    if (i < 2) {
      low = std::clamp(low, 0.0, dot(size, axes[i]));
      high = std::clamp(high, 0.0, dot(size, axes[i]));
    }
    octagon.low[i] = static_cast<float>(low);
    octagon.high[i] = static_cast<float>(high);
  }
  return octagon;
}

// Each part that two clipped footprints share has a corner: a corner of the sectors' intersection
// that is inside the site, or the end of a run of one that is inside the other.
template <class Found>
bool find_clipped_witness(const Site& site, const Shape& a, const Shape& b, Found&& found) {
  if (a.clip == nullptr || b.clip == nullptr) return find_witness(a.sector, b.sector, found);
  const Point offset = b.sector.centre - a.sector.centre;
  for (const Run& run : a.clip->runs) {
    for (const Point p : {run.from, run.to}) {
      if (b.sector.contains(p - offset) && found(p)) return true;
    }
  }
  for (const Run& run : b.clip->runs) {
    for (const Point p : {run.from + offset, run.to + offset}) {
      if (a.sector.contains(p) && found(p)) return true;
    }
  }
  return find_witness(a.sector, b.sector,
                      [&](Point p) { return site.contains(a.sector.centre + p) && found(p); });
}

void link_broken(const Site& site, const Shape& a, const Shape& b, std::vector<Index>& links) {
  const auto piece_at = [](const Shape& shape, Point p) {
    const Index piece = shape.clip == nullptr ? 0 : locate(shape.sector, *shape.clip, p);
    return piece == kNone ? kNone : shape.first_piece + piece;
  };
  const std::size_t begin = links.size();
  find_clipped_witness(site, a, b, [&](Point p) {
    const Index own = piece_at(a, p), other = piece_at(b, p + (a.sector.centre - b.sector.centre));
    bool is_new = own != kNone && other != kNone;
    for (std::size_t i = begin; is_new && i < links.size(); i += 2) {
      is_new = links[i] != own || links[i + 1] != other;
    }
    if (is_new) links.insert(links.end(), {own, other});
    return false;
  });
}

void add_ends(const Shape& shape, bool ring, Coverage& coverage) {
  const auto add = [](std::vector<Index>& pieces, Index piece) {
    if (pieces.empty() || pieces.back() != piece) pieces.push_back(piece);
  };
  std::vector<std::pair<Index, Index>> twins;
  for (const Run& run : shape.clip->runs) {
    if (run.side == Side::kEnd) add(coverage.end, shape.first_piece + run.piece);
    if (run.side != Side::kStart) continue;
    add(coverage.start, shape.first_piece + run.piece);
    if (!ring) continue;
    for (const Run& other : shape.clip->runs) {
      if (other.side == Side::kEnd && (distance_to(other, 0.5 * (run.from + run.to)) < kSeam ||
                                       distance_to(run, 0.5 * (other.from + other.to)) < kSeam)) {
        twins.emplace_back(shape.first_piece + run.piece, shape.first_piece + other.piece);
      }
    }
  }
  std::sort(twins.begin(), twins.end());
  twins.erase(std::unique(twins.begin(), twins.end()), twins.end());
  for (const auto& [start, end] : twins) coverage.twins.insert(coverage.twins.end(), {start, end});
}

std::vector<Index> search_task(const Site& site, const Buffer<Shape>& shapes,
                               const PairIndex& index, const PairIndex::Task& task) {
  enum Kind : std::uint8_t { kInside = 0, kClipped = 1, kBroken = 2 };
  const Span<Index> cameras = index.shapes(task);
  std::vector<Inlay> inlays;
  inlays.reserve(cameras.size());
  Buffer<Index> piece(cameras.size()), scratch, unsure;
  Buffer<Kind> kind(cameras.size());
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    const Shape &shape = shapes[cameras[i]],
                &ahead = shapes[cameras[std::min(i + 8, cameras.size() - 1)]];
    detail::prefetch(&ahead);
    detail::prefetch(&ahead.pieces);
    inlays.emplace_back(shape.sector);
    piece[i] = shape.first_piece;
    kind[i] = shape.pieces > 1 ? kBroken : shape.clip != nullptr ? kClipped : kInside;
  }

  std::vector<Index> links;
  Buffer<Index> sure;
  Buffer<Verdict> verdicts;
  for (std::size_t own = 0; own < task.own_count; ++own) {
    const Span<Index> partners = index.partners(task, own, scratch);
    if (verdicts.size() < partners.size()) {
      verdicts.resize(scratch.size()), unsure.resize(scratch.size()),
          sure.resize(2 * scratch.size());
    }
    judge(inlays[own], inlays.data(), partners, verdicts.data());
    std::size_t sure_end = 0, unsure_end = 0;
    for (std::size_t i = 0; i < partners.size(); ++i) {
      // Where both are clipped they may meet outside the site, and a broken one has many pieces.
      const Index other = partners[i];
      const int is_link = static_cast<int>(verdicts[i] == kMeet) &
                          static_cast<int>(kind[own] + kind[other] < kBroken);
      sure[sure_end] = piece[own], sure[sure_end + 1] = piece[other];
      sure_end += 2 * is_link;
      unsure[unsure_end] = other;
      unsure_end += static_cast<int>(verdicts[i] != kApart) - is_link;
    }
    links.insert(links.end(), sure.data(), sure.data() + sure_end);
    for (std::size_t i = 0; i < unsure_end; ++i) {
      const Shape &a = shapes[cameras[own]], &b = shapes[cameras[unsure[i]]];
      if (a.pieces + b.pieces > 2) {
        link_broken(site, a, b, links);
      } else if (find_clipped_witness(site, a, b, [](Point) { return true; })) {
        links.insert(links.end(), {a.first_piece, b.first_piece});
      }
    }
  }
  return links;
}

std::vector<Index> find_links(const Site& site, const Buffer<Shape>& shapes, const PairIndex& index,
                              std::size_t max_links, const Control& control) {
  const auto search = [&](const PairIndex::Task& task) {
    return search_task(site, shapes, index, task);
  };
  const auto refuse = [&] {
    throw std::length_error("the footprints meet in more than " + std::to_string(max_links) +
                            " links; use fewer cameras or a shorter range");
  };
  const auto& tasks = index.tasks();
  if (index.most_pairs() > max_links && tasks.size() > 256) {  // a sample spares the wait
    std::atomic<std::size_t> sampled{0};
    parallel_for(64, control, [&](std::size_t i) {
      sampled += search(tasks[(2 * i + 1) * tasks.size() / 128]).size() / 2;
    });
    if (sampled / 64 * tasks.size() > max_links + max_links / 2) refuse();
  }

  std::vector<std::vector<Index>> found(tasks.size());
  std::atomic<std::size_t> total{0};
  parallel_for(tasks.size(), control, [&](std::size_t i) {
    found[i] = search(tasks[i]);
    total += found[i].size();
    if (total / 2 > max_links) refuse();
  });
  std::vector<Index> links;
  links.reserve(total);
  for (std::vector<Index>& part : found) {
    control.poll();
    links.insert(links.end(), part.begin(), part.end());
    part = std::vector<Index>();
  }
  return links;
}

}  // namespace

Coverage find_overlaps(const Site& site, const Footprints& footprints,
                       const CoverageOptions& options, const Control& control) {
  const std::size_t count = count_of(footprints);
  Buffer<Shape> shapes(count);
  Buffer<Octagon> octagons(count);
  std::vector<std::deque<Clip>> clips((count + kChunk - 1) / kChunk);
  parallel_for(clips.size(), control, [&](std::size_t chunk) {
    Clipper clipper(site);
    for (std::size_t i = chunk * kChunk; i < std::min(count, (chunk + 1) * kChunk); ++i) {
      Shape& shape = shapes[i];
      new (&shape.sector) Sector(sector_of(footprints, i));
      const Clip& clip = clipper.clip(shape.sector);
      shape.pieces = clip.pieces;
      shape.clip = clip.runs.empty() ? nullptr : &clips[chunk].emplace_back(clip);
      octagons[i] = octagon_of(shape.sector, site.bounds());
    }
  });

  Buffer<Index> order;
  order.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    if (shapes[i].pieces > 0) order.push_back(static_cast<Index>(i));
  }
  sort_along_x(order, octagons, control);
  Coverage coverage;
  coverage.owner.reserve(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (i % 65536 == 0) control.poll();
    if (i + 16 < order.size()) detail::prefetch(&shapes[order[i + 16]].pieces);
    Shape& shape = shapes[order[i]];
    shape.first_piece = static_cast<Index>(coverage.owner.size());
    for (Index piece = 0; piece < shape.pieces; ++piece) coverage.owner.push_back(order[i]);
    if (shape.clip != nullptr) add_ends(shape, options.ring, coverage);
  }
  for (std::vector<Index>* pieces : {&coverage.start, &coverage.end}) {
    std::sort(pieces->begin(), pieces->end());
    pieces->erase(std::unique(pieces->begin(), pieces->end()), pieces->end());
  }
  const PairIndex index(octagons, order, control);
  coverage.links = find_links(site, shapes, index, options.max_links, control);
  return coverage;
}

}  // namespace camfence
