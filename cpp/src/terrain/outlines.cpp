// Loops round the pieces of footprints on terrain.
#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "camfence/terrain.hpp"
#include "patch.hpp"
#include "viewshed.hpp"

namespace camfence {
namespace {

Point unit(int way) {
  return {1.0 * Patch::kAcross[way % Patch::kWays], 1.0 * Patch::kUp[way % Patch::kWays]};
}

// Walks round a patch's steps with them on its left hand, `margin` away.
class Tracer {
 public:
  Tracer(const Patch& patch, double margin)
      : patch_(patch), margin_(margin), passed_(patch.runs().size()) {
    for (const Patch::Touch& touch : patch.touches()) {
      double& length = spurs_[{touch.column, touch.row, touch.way}];
      length = std::max(length, touch.length);
    }
  }

  // Every loop passes the east end of some run. Empty if this run's loop is already traced.
  std::vector<Point> loop_past(std::size_t run) {
    std::vector<Point> loop;
    if (passed_[run]) return loop;
    const Patch::Run& origin = patch_.runs()[run];
    int column = origin.last, row = origin.row, way = 0;
    do {
      const Point here = patch_.point(column, row), right = unit(way + 3);
      add(loop, here + margin_ * (unit(way) + right));
      if (patch_.joins(column, row, way)) {
        column += Patch::kAcross[way];
        row += Patch::kUp[way];
        way = (way + 3) % Patch::kWays;
        continue;
      }
      if (way == 0) pass(column, row);
      const auto spur = spurs_.find({column, row, way});
      if (spur != spurs_.end()) {
        const Point tip = here + spur->second * unit(way);
        add(loop, tip + margin_ * (unit(way) + right));
        add(loop, tip + margin_ * (unit(way) - right));
      }
      way = (way + 1) % Patch::kWays;
    } while (column != origin.last || row != origin.row || way != 0);
    add(loop, Point(loop.front()));
    loop.pop_back();
    return loop;
  }

 private:
  static void add(std::vector<Point>& loop, Point p) {
    if (loop.size() >= 2) {
      const Point a = loop[loop.size() - 2], b = loop.back();
      if ((a.x == b.x && b.x == p.x) || (a.y == b.y && b.y == p.y)) loop.pop_back();
    }
    loop.push_back(p);
  }

  void pass(int column, int row) {
    const std::vector<Patch::Run>& runs = patch_.runs();
    const auto run = std::partition_point(runs.begin(), runs.end(), [&](const Patch::Run& other) {
      return std::tie(other.row, other.last) < std::tie(row, column);
    });
    passed_[run - runs.begin()] = true;
  }

  const Patch& patch_;
  double margin_;
  std::vector<bool> passed_;
  std::map<std::tuple<int, int, int>, double> spurs_;  // steps that reach an end, and their lengths
};

struct Loop {
  Index piece;
  bool hole;
  std::vector<Point> points;
};

bool is_clockwise(const std::vector<Point>& loop) {
  double area = 0;
  for (std::size_t i = 2; i < loop.size(); ++i)
    area += cross(loop[i - 1] - loop[0], loop[i] - loop[0]);
  return area < 0;
}

std::vector<Loop> trace(const Patch& patch, double margin) {
  Tracer tracer(patch, margin);
  std::vector<Loop> loops;
  for (std::size_t run = 0; run < patch.runs().size(); ++run) {
    std::vector<Point> points = tracer.loop_past(run);
    if (points.empty()) continue;
    const bool hole = is_clockwise(points);
    // A lone point that reaches no end is of no use.
    if (!hole && points.size() == 4 && norm(points[2] - points[0]) < 3 * margin) continue;
    loops.push_back({patch.runs()[run].piece, hole, std::move(points)});
  }
  std::stable_sort(loops.begin(), loops.end(), [](const Loop& a, const Loop& b) {
    return std::tie(a.piece, a.hole) < std::tie(b.piece, b.hole);
  });
  return loops;
}

}  // namespace

Outlines terrain_outlines(const Site& site, const Scene& scene, const Control& control) {
  std::vector<std::vector<Loop>> loops(scene.cameras.size());
  each_viewshed(scene, site.bounds(), control, [&](std::size_t camera, Window& window) {
    const Patch patch(site, scene.resolution, window);
    // Multiples of the golden ratio keep any two cameras' margins as far apart as can be.
    const double spread = std::fmod(0.6180339887498949 * static_cast<double>(camera + 1), 1.0);
    loops[camera] = trace(patch, (0.02 + 0.2 * spread) * scene.resolution);
  });
  Outlines outlines;
  for (std::size_t camera = 0; camera < loops.size(); ++camera) {
    control.poll();
    for (const Loop& loop : std::exchange(loops[camera], {})) {
      outlines.points.insert(outlines.points.end(), loop.points.begin(), loop.points.end());
      outlines.offsets.push_back(static_cast<std::int64_t>(outlines.points.size()));
      outlines.owner.push_back(static_cast<Index>(camera));
    }
  }
  return outlines;
}

}  // namespace camfence
