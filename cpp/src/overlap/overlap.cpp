#include "camfence/overlap.hpp"

#include <algorithm>
#include <deque>
#include <memory>
#include <utility>

#include "links.hpp"
#include "parallel.hpp"

namespace camfence {
namespace {

constexpr std::size_t kChunk = 1024;  // cameras to a task

Octagon octagon_of(const Sector& sector, const Box& bounds) {
  const OctagonFrame frame(bounds);
  std::array<double, 4> low{}, high{};
  for (int i = 0; i < 4; ++i) {
    const double centre = dot(sector.centre - bounds.low, frame.axes[i]);
    low[i] = centre - sector.reach(-1 * frame.axes[i]);
    high[i] = centre + sector.reach(frame.axes[i]);
  }
  return frame.octagon(low, high, kOctagonClearance, 2 * sector.outer);
}

void add_ends(const Shape& shape, bool ring, Coverage& coverage) {
  const auto add = [](std::vector<Index>& pieces, Index piece) {
    if (pieces.empty() || pieces.back() != piece) pieces.push_back(piece);
  };
  std::vector<std::pair<Index, Index>> twins;
  for (const BoundaryPart& part : shape.clip->boundary) {
    if (part.side == Side::kEnd) add(coverage.end, shape.first_piece + part.piece);
    if (part.side != Side::kStart) continue;
    add(coverage.start, shape.first_piece + part.piece);
    if (!ring) continue;
    for (const BoundaryPart& other : shape.clip->boundary) {
      if (other.side == Side::kEnd && (distance_to(other, 0.5 * (part.from + part.to)) < kSeam ||
                                       distance_to(part, 0.5 * (other.from + other.to)) < kSeam)) {
        twins.emplace_back(shape.first_piece + part.piece, shape.first_piece + other.piece);
      }
    }
  }
  std::sort(twins.begin(), twins.end());
  twins.erase(std::unique(twins.begin(), twins.end()), twins.end());
  for (const auto& [start, end] : twins) coverage.twins.insert(coverage.twins.end(), {start, end});
}

// The pieces and the ends, without links. Each shape is told its first piece.
Coverage number_pieces(Buffer<Shape>& shapes, Span<Index> order, bool ring,
                       const Control& control) {
  Coverage coverage;
  coverage.owner.reserve(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (i % 65536 == 0) control.poll();
    if (i + 16 < order.size()) detail::prefetch(&shapes[order[i + 16]].pieces);
    Shape& shape = shapes[order[i]];
    shape.first_piece = static_cast<Index>(coverage.owner.size());
    for (Index piece = 0; piece < shape.pieces; ++piece) coverage.owner.push_back(order[i]);
    if (shape.clip != nullptr) add_ends(shape, ring, coverage);
  }
  for (std::vector<Index>* pieces : {&coverage.start, &coverage.end}) {
    std::sort(pieces->begin(), pieces->end());
    pieces->erase(std::unique(pieces->begin(), pieces->end()), pieces->end());
  }
  return coverage;
}

}  // namespace

Coverage find_overlaps(const Site& site, const Footprints& footprints,
                       const CoverageOptions& options, const Control& control) {
  const std::size_t count = count_of(footprints);
  Buffer<Shape> shapes(count);
  Buffer<Octagon> octagons(count);
  std::vector<std::deque<Clip>> clips(chunk_count(count, kChunk));
  parallel_for_chunks(count, kChunk, control, [&](Chunk chunk) {
    Clipper clipper(site);
    for (std::size_t i = chunk.begin; i < chunk.end; ++i) {
      Shape& shape = shapes[i];
      new (&shape.sector) Sector(sector_of(footprints, i));
      const Clip& clip = clipper.clip(shape.sector);
      shape.pieces = clip.pieces;
      shape.clip = clip.boundary.empty() ? nullptr : &clips[chunk.index].emplace_back(clip);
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
  std::unique_ptr<PairIndex> index;
  const auto prepare = [&](std::size_t i, const Control& worker) {
    if (i == 0) {
      index = std::make_unique<PairIndex>(octagons, order, worker);
    } else {
      coverage = number_pieces(shapes, order, options.ring, worker);
    }
  };
  if (count >= kSharedCameras) {
    parallel_for(2, control, prepare);
  } else {
    prepare(0, control), prepare(1, control);
  }
  coverage.links = find_links(site, shapes, *index, options.max_links, control);
  return coverage;
}

}  // namespace camfence
