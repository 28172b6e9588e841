#include "prisms.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "tolerances.hpp"

namespace camfence {
namespace {

// A shadow costs the square of its prism's corners, so a round tower is cut up too.
constexpr std::size_t kMostCorners = 16;

// 1 or -1 if the loop turns only left or only right; else 0.
int turning(Span<Point> loop) {
  bool left = false, right = false;
  for (std::size_t i = 0; i < loop.size(); ++i) {
    const Point a = loop[i], b = loop[(i + 1) % loop.size()], c = loop[(i + 2) % loop.size()];
    const double turn = cross(b - a, c - b);
    left = left || turn > 0, right = right || turn < 0;
  }
  return static_cast<int>(left) - static_cast<int>(right);
}

// An edge from west to east, and the trapezoid that it is the southern side of.
struct Rail {
  Point west, east;
  Index north = kNone;  // the trapezoid's other side
  double since = 0;     // its western x

  Point at(double x) const {
    if (x == east.x) return east;
    return {x, west.y + (x - west.x) / (east.x - west.x) * (east.y - west.y)};
  }
};

}  // namespace

Prisms::Prisms(const Obstacles& obstacles, const Control& control) {
  const Outlines& outlines = obstacles.outlines;
  std::vector<Point> loop;
  for (std::size_t begin = 0, end = 0; begin < outlines.owner.size(); begin = end) {
    if (begin % 256 == 0) control.poll();
    const auto owner = static_cast<std::size_t>(outlines.owner[begin]);
    while (end < outlines.owner.size() && outlines.owner[end] == outlines.owner[begin]) ++end;
    if (owner >= obstacles.heights.size() || !(obstacles.heights[owner] >= 0)) {
      throw std::invalid_argument("each obstacle needs a height of 0 or more");
    }
    const double height = obstacles.heights[owner];
    loop.assign(outlines.points.data() + outlines.offsets[begin],
                outlines.points.data() + outlines.offsets[begin + 1]);
    const auto same = [](Point a, Point b) { return a.x == b.x && a.y == b.y; };
    loop.erase(std::unique(loop.begin(), loop.end(), same), loop.end());
    if (loop.size() > 1 && same(loop.back(), loop[0])) loop.pop_back();
    const int hand = end == begin + 1 && loop.size() <= kMostCorners ? turning(loop) : 0;
    if (hand < 0) std::reverse(loop.begin(), loop.end());
    if (hand != 0 || loop.size() == 2) {
      add(loop, height);
    } else {
      add_trapezoids(outlines, begin, end, height, control);
    }
    solid_.resize(heights_.size(), owner < obstacles.solid.size() && obstacles.solid[owner]);
  }
  std::vector<Box> boxes(heights_.size());
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    for (const Point p : at(i).corners) boxes[i].include(p);
  }
  tree_ = BoxTree(boxes, control);
}

void Prisms::add(Span<Point> corners, double height) {
  const std::size_t first = corners_.size();
  const auto apart = [](Point a, Point b) { return norm(a - b) > kSameCorner; };
  for (const Point p : corners) {
    if (corners_.size() == first || apart(p, corners_.back())) corners_.push_back(p);
  }
  while (corners_.size() > first && !apart(corners_.back(), corners_[first])) corners_.pop_back();
  if (corners_.size() == first) return;
  first_.push_back(corners_.size());
  heights_.push_back(height);
}

void Prisms::add_trapezoids(const Outlines& outlines, std::size_t begin, std::size_t end,
                            double height, const Control& control) {
  std::vector<Rail> rails;
  std::vector<double> stops;
  for (std::size_t loop = begin; loop < end; ++loop) {
    const auto first = outlines.offsets[loop], past = outlines.offsets[loop + 1];
    for (auto i = first; i < past; ++i) {
      const Point a = outlines.points[i], b = outlines.points[i + 1 == past ? first : i + 1];
      if (a.x != b.x) rails.push_back(a.x < b.x ? Rail{a, b} : Rail{b, a});
      stops.push_back(a.x);
    }
  }
  std::stable_sort(rails.begin(), rails.end(),
                   [](const Rail& a, const Rail& b) { return a.west.x < b.west.x; });
  std::sort(stops.begin(), stops.end());
  stops.erase(std::unique(stops.begin(), stops.end()), stops.end());

  // Gives a rail another northern side from x on, and so ends the trapezoid that it had.
  const auto pair_off = [&](Rail& south, Index north, double x) {
    if (south.north == north) return;
    if (south.north != kNone) {
      const Rail& top = rails[south.north];
      const std::array<Point, 4> corners{south.at(south.since), south.at(x), top.at(x),
                                         top.at(south.since)};
      add({corners.data(), corners.size()}, height);
    }
    south.north = north, south.since = x;
  };
  std::vector<std::pair<double, Index>> active, kept;
  std::size_t next = 0;
  for (std::size_t stop = 0; stop < stops.size(); ++stop) {
    if (stop % 256 == 255) control.poll();
    const double x = stops[stop];
    kept.clear();
    for (const auto& entry : active) {
      Rail& rail = rails[entry.second];
      if (rail.east.x > x) {
        kept.push_back(entry);
      } else {
        pair_off(rail, kNone, x);
      }
    }
    active.swap(kept);
    for (; next < rails.size() && rails[next].west.x == x; ++next) active.emplace_back(0, next);
    for (auto& [y, rail] : active) y = rails[rail].at(x).y + rails[rail].at(stops[stop + 1]).y;
    std::sort(active.begin(), active.end());
    for (std::size_t i = 0; i + 1 < active.size(); i += 2) {
      pair_off(rails[active[i].second], active[i + 1].second, x);
      pair_off(rails[active[i + 1].second], kNone, x);
    }
  }
}

}  // namespace camfence
