#include "crossings.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <functional>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>

#include "bits.hpp"
#include "box_round.hpp"
#include "multiversion.hpp"
#include "parallel.hpp"
#include "segment_grid.hpp"
#include "tolerances.hpp"

namespace camfence::detail {
namespace {

constexpr std::size_t kTileLines = 2048, kFewSegments = 128;
constexpr int kDeepest = 60, kMostGrids = 8;

// So many points are cut into tiles this deep, however long their lines are, to occupy the threads.
constexpr std::size_t kSharedPoints = 8192;
constexpr int kSharedDepth = 3;

// A box cut across its longer side.
struct Halves {
  Box low, high;

  explicit Halves(const Box& box) : low(box), high(box) {
    const auto axis = box.high.x - box.low.x >= box.high.y - box.low.y ? &Point::x : &Point::y;
    low.high.*axis = high.low.*axis = (box.low.*axis + box.high.*axis) / 2;
  }
};

Box widened(const Box& box) {
  return {box.low - Point{kCellOverlap, kCellOverlap},
          box.high + Point{kCellOverlap, kCellOverlap}};
}

// One thread's task.
struct Tile {
  Box box;
  std::vector<Index> lines;
};

void split_into_tiles(const Lines& lines, Tile tile, int depth, std::vector<Tile>& tiles) {
  const bool is_shared_out = depth < kSharedDepth && lines.points.size() > kSharedPoints;
  if (is_shared_out || (tile.lines.size() > kTileLines && depth < kDeepest)) {
    const Halves halves(tile.box);
    Tile parts[] = {{halves.low, {}}, {halves.high, {}}};
    for (Tile& part : parts) {
      const Box box = widened(part.box);
      for (const Index line : tile.lines) {
        if (lines.boxes[line].meets(box)) part.lines.push_back(line);
      }
    }
    if (is_shared_out ||
        parts[0].lines.size() + parts[1].lines.size() < tile.lines.size() * 3 / 2) {
      for (Tile& part : parts) split_into_tiles(lines, std::move(part), depth + 1, tiles);
      return;
    }
  }
  if (!tile.lines.empty()) tiles.push_back(std::move(tile));
}

// As many segments as a word has bits.
struct Block {
  static constexpr std::size_t kSize = 64, kLanes = 4;
  using Marks = std::array<std::uint64_t, kSize>;

  void fill(const Lines& lines, Span<Index> all, std::size_t first) {
    segments = {&all[first], std::min(kSize, all.size() - first)};
    for (std::size_t i = 0; i < segments.size(); ++i) {
      const Point from = lines.points[segments[i]], to = lines.points[segments[i] + 1];
      x0[i] = from.x, y0[i] = from.y, x1[i] = to.x, y1[i] = to.y;
    }
  }

  Span<Index> segments;
  std::array<double, kSize> x0{}, y0{}, x1{}, y1{};
};

// Bit j of marks[i] says that each of a's segment i and b's segment j straddles the other's line.
// Within one block, only the bits below i count. Points would keep GCC from vectorising this.
CAMFENCE_MULTIVERSION Block::Marks mark_crossings(const Block& a, const Block& b) {
  Block::Marks marks{};
  const std::size_t groups = chunk_count(a.segments.size(), Block::kLanes);
  for (std::size_t j = 0; j < b.segments.size(); ++j) {
    const double px = b.x0[j], py = b.y0[j], qx = b.x1[j], qy = b.y1[j];
    const std::uint64_t bit = std::uint64_t{1} << j;
    const std::size_t first = &a == &b ? (j + 1) / Block::kLanes : 0;
    for (std::size_t i = first * Block::kLanes; i < groups * Block::kLanes; ++i) {
      const double x = a.x1[i] - a.x0[i], y = a.y1[i] - a.y0[i];
      const double dx = px - a.x0[i], dy = py - a.y0[i];
      const double across_a = (x * dy - y * dx) * (x * (qy - a.y0[i]) - y * (qx - a.x0[i]));
      const double across_b = ((qx - px) * dy - (qy - py) * dx) *
                              ((qx - px) * (py - a.y1[i]) - (qy - py) * (px - a.x1[i]));
      marks[i] |= std::max(across_a, across_b) < 0 ? bit : 0;
    }
  }
  return marks;
}

// Searches one tile. `on_progress` is called with the number of new crossings after each bit of
// work.
class TileSearch {
 public:
  TileSearch(const Lines& lines, std::function<void(std::size_t)> on_progress)
      : lines_(lines), on_progress_(std::move(on_progress)) {}

  Buffer<Crossing> run(const Tile& tile) {
    const Box box = widened(tile.box);
    Buffer<Index> segments;
    for (const Index line : tile.lines) {
      std::size_t count = segments.size();
      segments.resize(count + lines_.first[line + 1] - lines_.first[line]);
      for (Index s = lines_.first[line]; s + 1 < lines_.first[line + 1]; ++s) {
        segments[count] = s;
        count += box_round(lines_.points[s], lines_.points[s + 1]).meets(box) ? 1 : 0;
      }
      segments.resize(count);
    }
    search(tile.box, segments, 0);
    return found_;  // a copy, which has no room to spare
  }

 private:
  void search(const Box& box, Span<Index> segments, int depth) {
    if (segments.size() > kFewSegments && depth < kMostGrids) {
      const SegmentGrid grid(lines_, box, segments);
      if (!grid.is_useless(segments.size())) {
        for (Index cell = 0; cell < grid.size(); ++cell) {
          search(grid.box(cell), grid.segments(cell), depth + 1);
        }
        return;
      }
    }
    for (std::size_t first = 0; first < segments.size(); first += Block::kSize) {
      later_.fill(lines_, segments, first);
      compare(box, later_, later_);
      for (std::size_t before = 0; before < first; before += Block::kSize) {
        earlier_.fill(lines_, segments, before);
        compare(box, later_, earlier_);
      }
    }
  }

  // Keeps the crossings that lie in the box. Which do is hard to predict, so the loops count
  // them by arithmetic, without a branch.
  void compare(const Box& box, const Block& a, const Block& b) {
    Block::Marks marks = mark_crossings(a, b);
    std::size_t rows = 0, count = 0;
    for (std::size_t i = 0; i < a.segments.size(); ++i) {
      marks[rows] = marks[i] & (&a == &b ? (std::uint64_t{1} << i) - 1 : ~std::uint64_t{0});
      marked_[rows] = a.segments[i];
      rows += marks[rows] != 0 ? 1 : 0;
    }
    for (std::size_t row = 0; row < rows; ++count) {
      pairs_[count] = {marked_[row], b.segments[lowest_bit(marks[row])]};
      const std::uint64_t rest = marks[row] &= marks[row] - 1;
      row += rest == 0 ? 1 : 0;
    }
    std::size_t kept = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const auto [s, other] = pairs_[i];
      const Point p = lines_.meeting(s, other), from = lines_.points[s];
      const int leftward = cross(lines_.points[s + 1] - from, lines_.points[other] - from) < 0;
      // The two change places unless `other` crosses leftward.
      const Index turn = (s ^ other) & (leftward - 1);
      pairs_[kept] = {s ^ turn, other ^ turn};
      kept += static_cast<int>(p.x >= box.low.x) & static_cast<int>(p.x < box.high.x) &
              static_cast<int>(p.y >= box.low.y) & static_cast<int>(p.y < box.high.y);
    }
    found_.insert(found_.end(), pairs_.data(), pairs_.data() + kept);
    if (++compared_ % 64 != 0) return;
    on_progress_(found_.size() - reported_);
    reported_ = found_.size();
  }

  const Lines& lines_;
  std::function<void(std::size_t)> on_progress_;
  Buffer<Crossing> found_, pairs_ = Buffer<Crossing>(Block::kSize * Block::kSize);
  Block earlier_, later_;
  std::array<Index, Block::kSize> marked_{};
  std::size_t compared_ = 0, reported_ = 0;
};

}  // namespace

void Lines::finish() {
  Box box;
  for (std::size_t i = first.back(); i < points.size(); ++i) box.include(points[i]);
  boxes.push_back(box);
  first.push_back(static_cast<Index>(points.size()));
}

std::vector<Buffer<Crossing>> find_crossings(const Lines& lines, std::size_t limit,
                                             const Control& control) {
  Tile whole{{}, std::vector<Index>(lines.size())};
  std::iota(whole.lines.begin(), whole.lines.end(), 0);
  for (const Box& box : lines.boxes) {
    whole.box.include(widened(box).low);
    whole.box.include(widened(box).high);
  }
  std::vector<Tile> tiles;
  split_into_tiles(lines, std::move(whole), 0, tiles);

  std::vector<Buffer<Crossing>> found(tiles.size());
  std::atomic<std::size_t> total{0};
  const auto count = [&](std::size_t more) {
    if (total.fetch_add(more) + more <= limit) return;
    throw std::length_error("the edges of the footprints cross more than " + std::to_string(limit) +
                            " times, too many for a breach-free schedule; use fewer cameras or "
                            "shorter ranges");
  };
  parallel_for(tiles.size(), control, [&](std::size_t i, const Worker& worker) {
    found[i] = TileSearch(lines, [&](std::size_t more) {
                 worker.poll();
                 count(more);
               }).run(tiles[i]);
  });
  return found;
}

}  // namespace camfence::detail
