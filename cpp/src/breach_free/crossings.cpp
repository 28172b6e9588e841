#include "crossings.hpp"

#include <atomic>
#include <numeric>
#include <stdexcept>
#include <string>

#include "parallel.hpp"
#include "tolerances.hpp"

namespace camfence::detail {
namespace {

constexpr std::size_t kTileLines = 256, kCellSegments = 28;
constexpr int kDeepest = 60;
// So many points are cut into tiles this deep, however long their lines are, to occupy the threads.
constexpr std::size_t kSharedPoints = 8192;
constexpr int kSharedDepth = 3;

// A box cut across its longer side.
struct Halves {
  double Point::* axis;
  double middle;
  Box low, high;

  explicit Halves(const Box& box) : low(box), high(box) {
    axis = box.high.x - box.low.x >= box.high.y - box.low.y ? &Point::x : &Point::y;
    low.high.*axis = high.low.*axis = middle = (box.low.*axis + box.high.*axis) / 2;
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

// Searches one tile. `on_progress` is called with the number of new crossings after each bit of
// work.
template <class OnProgress>
class TileSearch {
 public:
  TileSearch(const Lines& lines, std::vector<Crossing>& found, OnProgress on_progress)
      : lines_(lines), found_(found), on_progress_(on_progress) {}

  void run(const Tile& tile) {
    const Box box = widened(tile.box);
    for (const Index line : tile.lines) {
      for (Index s = lines_.first[line]; s + 1 < lines_.first[line + 1]; ++s) {
        Part part{lines_.points[s], lines_.points[s + 1], s};
        if (clip(part, &Point::x, box.low.x, -1) && clip(part, &Point::x, box.high.x, 1) &&
            clip(part, &Point::y, box.low.y, -1) && clip(part, &Point::y, box.high.y, 1)) {
          parts_.push_back(part);
        }
      }
    }
    search(tile.box, 0, parts_.size(), 0);
  }

 private:
  struct Part {
    Point from, to;
    Index segment;
  };

  // Keeps what lies below the limit (sign 1) or above it (sign -1). False if nothing does.
  static bool clip(Part& part, double Point::* axis, double limit, double sign) {
    const double from = sign * (part.from.*axis - limit), to = sign * (part.to.*axis - limit);
    if (from > 0 && to > 0) return false;
    if (from > 0 || to > 0) {
      (from > 0 ? part.from : part.to) = part.from + from / (from - to) * (part.to - part.from);
    }
    return true;
  }

  void search(const Box& box, std::size_t first, std::size_t last, int depth) {
    if (last - first <= kCellSegments || depth == kDeepest) return compare(box, first, last);
    const Halves halves(box);
    const auto keep = [&](double sign) {
      for (std::size_t i = first; i < last; ++i) {
        Part part = parts_[i];
        if (clip(part, halves.axis, halves.middle + sign * kCellOverlap, sign))
          parts_.push_back(part);
      }
      return parts_.size();
    };
    const std::size_t low = parts_.size(), high = keep(1), end = keep(-1);
    if (end - low > (last - first) * 3 / 2) {
      compare(box, first, last);  // most segments span the cell, so halving it saves nothing
    } else {
      search(halves.low, low, high, depth + 1);
      search(halves.high, high, end, depth + 1);
    }
    parts_.resize(low);
  }

  void compare(const Box& box, std::size_t first, std::size_t last) {
    const std::size_t count = last - first;
    if (count > straddles_.size()) {
      for (auto* column : {&x0_, &y0_, &x1_, &y1_, &straddles_}) column->resize(count);
      hits_.resize(count);
    }
    for (std::size_t i = 0; i < count; ++i) {
      const Index s = parts_[first + i].segment;
      const Point from = lines_.points[s], to = lines_.points[s + 1], way = to - from;
      x0_[i] = from.x, y0_[i] = from.y, x1_[i] = to.x, y1_[i] = to.y;
      // Free of branches, so that it vectorises. Negative where each straddles the other's line.
      for (std::size_t j = 0; j < i; ++j) {
        const Point p{x0_[j], y0_[j]}, q{x1_[j], y1_[j]};
        straddles_[j] = std::max(cross(way, p - from) * cross(way, q - from),
                                 cross(q - p, from - p) * cross(q - p, to - p));
      }
      std::size_t hits = 0;
      for (std::size_t j = 0; j < i; ++j) {
        hits_[hits] = parts_[first + j].segment;
        hits += straddles_[j] < 0;
      }
      for (std::size_t hit = 0; hit < hits; ++hit) {
        const Index other = hits_[hit];
        const Point p = lines_.meeting(s, other);
        if (p.x < box.low.x || p.x >= box.high.x || p.y < box.low.y || p.y >= box.high.y) continue;
        const bool leftward = cross(way, lines_.points[other] - from) < 0;
        found_.push_back(leftward ? Crossing{s, other} : Crossing{other, s});
      }
      work_ += i;
      if (work_ > 65536) report();
    }
  }

  void report() {
    on_progress_(found_.size() - reported_);
    reported_ = found_.size();
    work_ = 0;
  }

  const Lines& lines_;
  std::vector<Crossing>& found_;
  OnProgress on_progress_;
  std::vector<Part> parts_;  // a stack of cells; within each, segments ascend
  std::vector<double> x0_, y0_, x1_, y1_, straddles_;
  std::vector<Index> hits_;
  std::size_t work_ = 0, reported_ = 0;
};

}  // namespace

void Lines::finish() {
  Box box;
  for (std::size_t i = first.back(); i < points.size(); ++i) box.include(points[i]);
  boxes.push_back(box);
  first.push_back(static_cast<Index>(points.size()));
}

std::vector<std::vector<Crossing>> find_crossings(const Lines& lines, std::size_t limit,
                                                  const Control& control) {
  Tile whole{{}, std::vector<Index>(lines.size())};
  std::iota(whole.lines.begin(), whole.lines.end(), 0);
  for (const Box& box : lines.boxes) {
    whole.box.include(widened(box).low);
    whole.box.include(widened(box).high);
  }
  std::vector<Tile> tiles;
  split_into_tiles(lines, std::move(whole), 0, tiles);

  std::vector<std::vector<Crossing>> found(tiles.size());
  std::atomic<std::size_t> total{0};
  const auto count = [&](std::size_t more) {
    if (total.fetch_add(more) + more <= limit) return;
    throw std::length_error("the edges of the footprints cross more than " + std::to_string(limit) +
                            " times, too many for a breach-free schedule; use fewer cameras or "
                            "shorter ranges");
  };
  parallel_for(tiles.size(), control, [&](std::size_t i, const Worker& worker) {
    TileSearch(lines, found[i], [&](std::size_t more) {
      worker.poll();
      count(more);
    }).run(tiles[i]);
  });
  return found;
}

}  // namespace camfence::detail
