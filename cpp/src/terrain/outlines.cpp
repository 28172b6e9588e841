// Loops round the pieces of footprints on terrain.
#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "camfence/terrain.hpp"
#include "clipped_viewshed.hpp"
#include "tolerances.hpp"
#include "viewshed/viewshed.hpp"

namespace camfence {
namespace {

Point unit(int direction) {
  return {1.0 * ClippedViewshed::kAcross[direction % ClippedViewshed::kDirections],
          1.0 * ClippedViewshed::kUp[direction % ClippedViewshed::kDirections]};
}

// Walks round a viewshed's steps with them on its left hand, `margin` away.
class ContourTracer {
 public:
  ContourTracer(const ClippedViewshed& viewshed, double margin)
      : viewshed_(viewshed), margin_(margin), passed_(viewshed.runs().size()) {
    for (const ClippedViewshed::Touch& touch : viewshed.touches()) {
      double& length = end_steps_[{touch.column, touch.row, touch.direction}];
      length = std::max(length, touch.length);
    }
  }

  // Every loop passes the east end of some run. Empty if this run's loop is already traced.
  std::vector<Point> loop_past(std::size_t run) {
    std::vector<Point> loop;
    if (passed_[run]) return loop;
    const ClippedViewshed::Run& origin = viewshed_.runs()[run];
    int column = origin.last, row = origin.row, direction = 0;
    do {
      const Point here = viewshed_.point(column, row), right = unit(direction + 3);
      add(loop, here + margin_ * (unit(direction) + right));
      if (viewshed_.joins(column, row, direction)) {
        column += ClippedViewshed::kAcross[direction];
        row += ClippedViewshed::kUp[direction];
        direction = (direction + 3) % ClippedViewshed::kDirections;
        continue;
      }
      if (direction == 0) pass(column, row);
      const auto end_step = end_steps_.find({column, row, direction});
      if (end_step != end_steps_.end()) {
        const Point tip = here + end_step->second * unit(direction);
        add(loop, tip + margin_ * (unit(direction) + right));
        add(loop, tip + margin_ * (unit(direction) - right));
      }
      direction = (direction + 1) % ClippedViewshed::kDirections;
    } while (column != origin.last || row != origin.row || direction != 0);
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
    const std::vector<ClippedViewshed::Run>& runs = viewshed_.runs();
    const auto run =
        std::partition_point(runs.begin(), runs.end(), [&](const ClippedViewshed::Run& other) {
          return std::tie(other.row, other.last) < std::tie(row, column);
        });
    passed_[run - runs.begin()] = true;
  }

  const ClippedViewshed& viewshed_;
  double margin_;
  std::vector<bool> passed_;
  std::map<std::tuple<int, int, int>, double>
      end_steps_;  // steps that reach an end or a solid, and their lengths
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

std::vector<Loop> trace(const ClippedViewshed& viewshed, double margin) {
  ContourTracer tracer(viewshed, margin);
  std::vector<Loop> loops;
  for (std::size_t run = 0; run < viewshed.runs().size(); ++run) {
    std::vector<Point> points = tracer.loop_past(run);
    if (points.empty()) continue;
    const bool hole = is_clockwise(points);
    // A lone point that reaches no end is of no use.
    if (!hole && points.size() == 4 && norm(points[2] - points[0]) < 3 * margin) continue;
    loops.push_back({viewshed.runs()[run].piece, hole, std::move(points)});
  }
  std::stable_sort(loops.begin(), loops.end(), [](const Loop& a, const Loop& b) {
    return std::tie(a.piece, a.hole) < std::tie(b.piece, b.hole);
  });
  return loops;
}

}  // namespace

Outlines terrain_outlines(const Site& site, const Scene& scene, const Control& control) {
  std::vector<std::vector<Loop>> loops(scene.cameras.size());
  const SceneSolids solids(scene, control);
  each_viewshed(scene, site.bounds(), control, [&](std::size_t camera, Window& window) {
    const ClippedViewshed viewshed(site, solids, scene.resolution, scene.cameras[camera].erosion,
                                   window);
    // Multiples of the golden ratio keep any two cameras' margins as far apart as can be.
    const double spread = std::fmod(0.6180339887498949 * static_cast<double>(camera + 1), 1.0);
    loops[camera] =
        trace(viewshed, (kLeastContourMargin + kContourMarginRange * spread) * scene.resolution);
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
