// A box's segments, listed in each cell of a grid that they may touch.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "box_round.hpp"
#include "crossings.hpp"
#include "tolerances.hpp"

namespace camfence::detail {

// One axis of a box, cut into equal strips.
struct Strips {
  double low, high;
  Index count;
  double width = (high - low) / count, per_metre = count / (high - low);

  double border(Index i) const { return i == count ? high : low + i * width; }
  // The nearest strip.
  Index at(double place) const {
    return static_cast<Index>(std::clamp((place - low) * per_metre, 0.0, count - 1.0));
  }
};

class SegmentGrid {
 public:
  // The grid is as fine as would be cheapest if the segments were spread evenly. Each cell keeps
  // their order. A grid of one cell is left empty.
  SegmentGrid(const Lines& lines, const Box& box, Span<Index> segments)
      : SegmentGrid(box, cheapest_counts(lines, box, segments)) {
    if (size() == 1) return;
    Buffer<Entry> entries(2 * segments.size());
    std::size_t count = 0;
    for (const Index s : segments) {
      const auto most = count + 2 * static_cast<std::size_t>(columns_.count + rows_.count) + 4;
      if (entries.size() < most) entries.resize(2 * most);
      count = enter(s, lines.points[s], lines.points[s + 1], &entries[count]) - entries.data();
    }
    first_.resize(size() + 2);
    for (std::size_t i = 0; i < count; ++i) ++first_[entries[i].cell + 2];
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    segments_.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
      segments_[first_[entries[i].cell + 1]++] = entries[i].segment;
    }
  }

  Index size() const { return columns_.count * rows_.count; }
  Box box(Index cell) const {
    const Index column = cell / rows_.count, row = cell % rows_.count;
    return {{columns_.border(column), rows_.border(row)},
            {columns_.border(column + 1), rows_.border(row + 1)}};
  }
  Span<Index> segments(Index cell) const {
    return {segments_.data() + first_[cell], first_[cell + 1] - first_[cell]};
  }
  // Whether it has one cell, or its cells leave much more to compare than the box's `count`
  // segments did, as when they run together.
  bool is_useless(std::size_t count) const {
    std::size_t squares = 0;
    for (Index cell = 0; size() > 1 && cell < size(); ++cell) {
      squares += segments(cell).size() * segments(cell).size();
    }
    return size() == 1 || squares > count * count + count * count / 4;
  }

 private:
  // Listing a segment in a cell costs as much as this many comparisons of two segments.
  static constexpr double kEntryCost = 60;
  static constexpr double kFiner = 1.2, kLeastCell = 100 * kCellOverlap;

  struct Entry {
    Index cell, segment;
  };
  using Counts = std::pair<Index, Index>;

  SegmentGrid(const Box& box, Counts counts)
      : columns_{box.low.x, box.high.x, counts.first},
        rows_{box.low.y, box.high.y, counts.second} {}

  static Counts cheapest_counts(const Lines& lines, const Box& box, Span<Index> segments) {
    const Point size = box.high - box.low;
    Point spans;  // how often the segments together would cross the box, along either axis
    for (const Index s : segments) {
      const Point way = lines.points[s + 1] - lines.points[s];
      spans = spans + Point{std::min(std::abs(way.x), size.x), std::min(std::abs(way.y), size.y)};
    }
    const auto count = static_cast<double>(segments.size());
    Counts best{1, 1};
    double least = count * count / 2;
    double side = std::max(size.x, size.y) / 2;
    while (side > kLeastCell) {
      const double columns = std::ceil(size.x / side), rows = std::ceil(size.y / side);
      if (columns * rows > count) break;
      const double entries =
          count + spans.x / size.x * (columns - 1) + spans.y / size.y * (rows - 1);
      const double cost = entries * (kEntryCost + entries / (columns * rows) / 2);
      if (cost < least) least = cost, best = Counts(columns, rows);
      side /= kFiner;
    }
    return best;
  }

  Entry* enter(Index segment, Point from, Point to, Entry* out) const {
    const auto [low, high] = box_round(from, to, kCellOverlap);
    const Index left = columns_.at(low.x), right = columns_.at(high.x);
    const Index bottom = rows_.at(low.y), top = rows_.at(high.y);
    const auto add = [&](Index column, Index row, Index wanted) {
      *out = {column * rows_.count + row, segment};
      out += wanted;
    };
    if (((right - left) | (top - bottom)) <= 1) {  // most are this short, and take no more branches
      add(left, bottom, 1);
      add(left, top, top - bottom);
      add(right, bottom, right - left);
      add(right, top, (right - left) & (top - bottom));
      return out;
    }
    const auto y_at = [&](double x) {
      return from.y + std::clamp((x - from.x) / (to.x - from.x), 0.0, 1.0) * (to.y - from.y);
    };
    for (Index column = left; column <= right; ++column) {
      const bool is_upright = from.x == to.x;
      const double one = is_upright ? from.y : y_at(columns_.border(column) - kCellOverlap);
      const double other = is_upright ? to.y : y_at(columns_.border(column + 1) + kCellOverlap);
      const double least = std::min(one, other) - kCellOverlap,
                   most = std::max(one, other) + kCellOverlap;
      if (most < rows_.low || least > rows_.high) continue;
      const Index last = rows_.at(most);
      for (Index row = rows_.at(least); row <= last; ++row) add(column, row, 1);
    }
    return out;
  }

  Strips columns_, rows_;
  std::vector<std::size_t> first_;
  Buffer<Index> segments_;
};

}  // namespace camfence::detail
