// The pieces of footprints on terrain, and their links.
#include <algorithm>
#include <atomic>
#include <iterator>
#include <numeric>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>

#include "box_tree.hpp"
#include "camfence/terrain.hpp"
#include "clipped_viewshed.hpp"
#include "parallel.hpp"
#include "polygons/ends.hpp"
#include "viewshed/viewshed.hpp"

namespace camfence {
namespace {

constexpr std::size_t kChunk = 64;

// Points of a row, counted from the corner of their camera's window.
struct RowRun {
  int row, first, last;
};

struct Piece {
  Index owner = kNone;
  bool start = false, end = false, largest = false;
  std::int64_t first_column = 0, first_row = 0, points = 0;
  Box box;  // in steps
  std::vector<RowRun> runs;
  std::vector<Index> solids;  // that it meets

  bool is_dispensable() const { return !start && !end && !largest && solids.empty(); }
};

struct Footprint {
  std::vector<Piece> pieces;
  std::set<std::pair<Index, Index>> twins;
};

Footprint split(const ClippedViewshed& viewshed, const Window& window, Index camera, bool ring) {
  Footprint footprint;
  std::vector<Piece> pieces(viewshed.piece_count());
  for (const ClippedViewshed::Run& run : viewshed.runs()) {
    Piece& piece = pieces[run.piece];
    piece.runs.push_back({run.row, run.first, run.last});
    piece.points += run.last - run.first + 1;
    for (const int column : {run.first, run.last}) {
      piece.box.include({static_cast<double>(window.first_column + column),
                         static_cast<double>(window.first_row + run.row)});
    }
  }
  if (pieces.empty()) return footprint;
  std::max_element(pieces.begin(), pieces.end(), [](const Piece& a, const Piece& b) {
    return a.points < b.points;
  })->largest = true;
  for (const ClippedViewshed::Touch& touch : viewshed.touches()) {
    if (touch.side == Side::kStart) pieces[touch.piece].start = true;
    if (touch.side == Side::kEnd) pieces[touch.piece].end = true;
  }
  for (const auto& [piece, solid] : viewshed.contacts()) pieces[piece].solids.push_back(solid);

  std::vector<Index> number(pieces.size());
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    Piece& piece = pieces[i];
    // Whatever shares a lone point is linked without it.
    if (piece.points == 1 && piece.is_dispensable()) continue;
    piece.owner = camera;
    piece.first_column = window.first_column;
    piece.first_row = window.first_row;
    piece.runs.shrink_to_fit();
    number[i] = static_cast<Index>(footprint.pieces.size());
    footprint.pieces.push_back(std::move(piece));
  }
  if (!ring) return footprint;
  // Twins are the two ends of one step across the seam.
  for (const ClippedViewshed::Touch& a : viewshed.touches()) {
    if (a.side != Side::kStart) continue;
    for (const ClippedViewshed::Touch& b : viewshed.touches()) {
      if (b.side == Side::kEnd && b.direction == (a.direction + 2) % ClippedViewshed::kDirections &&
          b.column == a.column + ClippedViewshed::kAcross[a.direction] &&
          b.row == a.row + ClippedViewshed::kUp[a.direction]) {
        footprint.twins.emplace(number[a.piece], number[b.piece]);
      }
    }
  }
  return footprint;
}

bool share_a_point(const Piece& a, const Piece& b) {
  const auto lowest = static_cast<std::int64_t>(std::max(a.box.low.y, b.box.low.y));
  const auto from_lowest = [lowest](const Piece& piece) {
    return std::partition_point(piece.runs.begin(), piece.runs.end(),
                                [&](RowRun s) { return piece.first_row + s.row < lowest; });
  };
  const std::int64_t across = b.first_column - a.first_column, up = b.first_row - a.first_row;
  for (auto p = from_lowest(a), q = from_lowest(b); p != a.runs.end() && q != b.runs.end();) {
    const std::int64_t row = q->row + up;
    if (p->row < row || (p->row == row && p->last < q->first + across)) {
      ++p;
    } else if (p->row > row || p->first > q->last + across) {
      ++q;
    } else {
      return true;
    }
  }
  return false;
}

template <class Task>
void each_piece(std::size_t count, const Control& control, Task&& task) {
  parallel_for_chunks(count, kChunk, control, [&](Chunk chunk) {
    for (std::size_t i = chunk.begin; i < chunk.end; ++i) task(static_cast<Index>(i));
  });
}

using Neighbours = std::vector<std::vector<Index>>;

// Each piece's later neighbours, in order.
Neighbours link(const std::vector<Piece>& pieces, std::size_t max_links, const Control& control) {
  std::vector<Box> boxes;
  boxes.reserve(pieces.size());
  for (const Piece& piece : pieces) boxes.push_back(piece.box);
  const BoxTree tree(boxes, control);
  Neighbours later(pieces.size());
  std::atomic<std::size_t> links{0};
  each_piece(pieces.size(), control, [&](Index a) {
    auto visit = [&](Index b) {
      if (pieces[b].owner > pieces[a].owner && share_a_point(pieces[a], pieces[b])) {
        later[a].push_back(b);
      }
    };
    tree.near(pieces[a].box, visit);
    std::sort(later[a].begin(), later[a].end());
    later[a].shrink_to_fit();
    links += later[a].size() + pieces[a].solids.size();
    if (links > max_links) {
      throw std::length_error("the footprints meet in more than " + std::to_string(max_links) +
                              " links; use fewer cameras or a shorter range");
    }
  });
  return later;
}

// A barrier can skip a piece whose neighbours all link to each other. That stays true when other
// pieces go, so all such pieces can go at once.
std::vector<char> find_needless(const std::vector<Piece>& pieces, const Neighbours& later,
                                const Control& control) {
  Neighbours earlier(pieces.size());
  for (std::size_t a = 0; a < pieces.size(); ++a) {
    if (a % kChunk == 0) control.poll();
    for (const Index b : later[a]) {
      if (pieces[b].is_dispensable()) earlier[b].push_back(static_cast<Index>(a));
    }
  }
  std::vector<char> needless(pieces.size());
  each_piece(pieces.size(), control, [&](Index piece) {
    if (!pieces[piece].is_dispensable()) return;
    std::vector<Index> all = std::move(earlier[piece]);
    all.insert(all.end(), later[piece].begin(), later[piece].end());
    for (auto a = all.begin(); a != all.end(); ++a) {
      if (!std::includes(later[*a].begin(), later[*a].end(), a + 1, all.end())) return;
    }
    needless[piece] = 1;
  });
  return needless;
}

}  // namespace

Coverage terrain_coverage(const Site& site, const Scene& scene, const CoverageOptions& options,
                          const Control& control) {
  std::vector<Footprint> footprints(scene.cameras.size());
  const SceneSolids solids(scene, control);
  each_viewshed(scene, site.bounds(), control, [&](std::size_t camera, Window& window) {
    const ClippedViewshed viewshed(site, solids, scene.resolution, scene.cameras[camera].erosion,
                                   window);
    footprints[camera] = split(viewshed, window, static_cast<Index>(camera), options.ring);
  });
  Coverage coverage;
  std::vector<Piece> pieces;
  for (Footprint& footprint : footprints) {
    control.poll();
    const auto base = static_cast<Index>(pieces.size());
    for (const auto& [a, b] : footprint.twins) {
      coverage.twins.insert(coverage.twins.end(), {base + a, base + b});
    }
    std::move(footprint.pieces.begin(), footprint.pieces.end(), std::back_inserter(pieces));
    footprint = {};
  }

  const Neighbours later = link(pieces, options.max_links, control);
  const std::vector<char> needless = find_needless(pieces, later, control);
  std::vector<Index> number(pieces.size(), kNone);
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    if (needless[i] != 0) continue;
    number[i] = static_cast<Index>(coverage.owner.size());
    coverage.owner.push_back(pieces[i].owner);
    if (pieces[i].start) coverage.start.push_back(number[i]);
    if (pieces[i].end) coverage.end.push_back(number[i]);
  }
  for (std::size_t a = 0; a < pieces.size(); ++a) {
    if (a % kChunk == 0) control.poll();
    for (const Index b : later[a]) {
      if (number[a] != kNone && number[b] != kNone) {
        coverage.links.insert(coverage.links.end(), {number[a], number[b]});
      }
    }
  }
  for (Index& piece : coverage.twins) piece = number[piece];

  const auto first_solid = static_cast<Index>(coverage.owner.size());
  std::vector<const Polygon*> polygons;
  for (const Polygon& polygon : solids.polygons()) {
    polygons.push_back(&polygon);
    coverage.owner.push_back(polygon.camera);
  }
  if (polygons.empty()) return coverage;
  add_polygon_ends(site, polygons, first_solid, options.ring, coverage);
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    for (const Index solid : pieces[i].solids) {
      coverage.links.insert(coverage.links.end(), {number[i], first_solid + solid});
    }
  }
  return coverage;
}

}  // namespace camfence
