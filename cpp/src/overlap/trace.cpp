#include <algorithm>
#include <stdexcept>

#include "camfence/overlap.hpp"
#include "clip.hpp"
#include "parallel.hpp"

namespace camfence {
namespace {

// Chords of the outer arc, and tangents of the inner one, lie within the footprint.
void add_arc(const Sector& sector, const RimPart& rim_part, double tolerance,
             std::vector<Point>& points) {
  const bool outer = rim_part.curve == kOuterArc;
  const double radius = outer ? sector.outer : sector.inner, sweep = rim_part.to - rim_part.from;
  if (radius == 0) return;
  const double widest = std::min(2 * std::acos(radius / (radius + tolerance)), kPi / 4);
  const int steps = std::max(1, static_cast<int>(std::ceil(sweep / widest)));
  const double step = sweep / steps, cosine = std::cos(step), sine = std::sin(step);
  Point p = outer ? radius * sector.direction(rim_part.from + step)
                  : radius / std::cos(step / 2) * sector.direction(rim_part.from + step / 2);
  for (int i = outer ? 1 : 0; i < steps; ++i) {
    points.push_back(p);
    p = cosine * p + sine * Point{-p.y, p.x};
  }
}

bool crosses_boundary(const std::vector<Point>& line, const std::vector<BoundaryPart>& boundary) {
  const auto straddles = [](Point a, Point b, Point from, Point to) {
    const double p = cross(to - from, a - from), q = cross(to - from, b - from);
    return p * q < 0 && std::min(p * p, q * q) > kTouch * kTouch * dot(to - from, to - from);
  };
  for (const BoundaryPart& part : boundary) {
    for (std::size_t i = 1; i < line.size(); ++i) {
      if (straddles(line[i - 1], line[i], part.from, part.to) &&
          straddles(part.from, part.to, line[i - 1], line[i])) {
        return true;
      }
    }
  }
  return false;
}

void draw(const Sector& sector, const Clip& clip, const RimPart& rim_part, double tolerance,
          std::vector<Point>& line) {
  tolerance = std::min(tolerance, std::max((sector.outer - sector.inner) / 2, kFinestArc));
  for (;; tolerance /= 4) {
    line.assign(1, point_on(sector, rim_part.curve, rim_part.from));
    if (is_arc(rim_part.curve)) add_arc(sector, rim_part, tolerance, line);
    line.push_back(point_on(sector, rim_part.curve, rim_part.to));
    if (tolerance <= kFinestArc || !crosses_boundary(line, clip.boundary)) return;
  }
}

// Follows boundary parts and rim parts from node to node, and closes a loop whenever the trail
// meets itself. Where the boundary only grazes the rim a part is in no loop, and is drawn there and
// back.
class OutlineTracer {
 public:
  void trace(const Sector& sector, const Clip& clip, double tolerance, Index camera,
             Outlines& outlines) {
    link(sector, clip);
    // Draws the trail from one of its steps on, and takes that part off it.
    const auto close = [&](std::size_t first, bool is_loop) {
      std::vector<Point>& points = outlines.points;
      const std::size_t begin = points.size();
      for (std::size_t step = first; step < trail_.size(); ++step) {
        step_from_[ends_[trail_[step]].node] = kNone;
        line_of(sector, clip, trail_[step], tolerance);
        for (const Point p : line_) {
          const Point at = sector.centre + p;
          if (points.size() == begin || is_apart(at, points.back())) points.push_back(at);
        }
      }
      trail_.resize(first);
      if (!is_loop) {
        for (std::size_t i = points.size() - 1; i > begin; --i) points.push_back(points[i - 1]);
      }
      if (!is_apart(points[begin], points.back())) points.pop_back();
      if (points.size() < begin + 2) return points.resize(begin);
      outlines.offsets.push_back(static_cast<std::int64_t>(points.size()));
      outlines.owner.push_back(camera);
    };
    for (Index origin = 0; origin < clip.nodes; ++origin) {
      for (Index node = origin;;) {
        if (const Index end = take_end(node); end != kNone) {
          step_from_[node] = static_cast<Index>(trail_.size());
          trail_.push_back(end);
          node = ends_[end ^ 1].node;
          if (step_from_[node] != kNone) close(step_from_[node], true);
        } else if (trail_.empty()) {
          break;
        } else {
          node = ends_[trail_.back()].node;
          close(trail_.size() - 1, false);
        }
      }
    }
  }

 private:
  // Boundary parts come first, then rim parts; number i has the ends 2 i and 2 i + 1.
  struct End {
    Index node, next;
    bool used;
  };

  static bool is_apart(Point a, Point b) { return dot(a - b, a - b) > kFinestArc * kFinestArc / 4; }

  static bool is_point(const BoundaryPart& part) {
    return dot(part.to - part.from, part.to - part.from) <= kNear * kNear;
  }

  static bool is_point(const Sector& sector, const RimPart& part) {
    const double radius = part.curve == kOuterArc ? sector.outer : sector.inner;
    return (part.to - part.from) * (is_arc(part.curve) ? radius : 1) <= kNear;
  }

  // No stretch of the outline may be there twice, or the two would close a loop of their own. So
  // nodes at one place become one, and a side is left out where it runs along the boundary.
  void link(const Sector& sector, const Clip& clip) {
    same_.reset(clip.nodes);
    for (const BoundaryPart& part : clip.boundary) {
      if (is_point(part)) same_.join(part.head, part.tail);
    }
    for (const RimPart& part : clip.rim) {
      if (is_point(sector, part)) same_.join(part.head, part.tail);
    }
    first_.assign(clip.nodes, kNone);
    step_from_.assign(clip.nodes, kNone);
    ends_.clear();
    const auto add = [&](Index head, Index tail, bool used) {
      for (const Index node : {same_.root(head), same_.root(tail)}) {
        ends_.push_back({node, first_[node], used});
        first_[node] = static_cast<Index>(ends_.size() - 1);
      }
    };
    const auto is_on_boundary = [&](const RimPart& part) {
      for (Index end = first_[same_.root(part.head)]; end != kNone; end = ends_[end].next) {
        const bool is_boundary = static_cast<std::size_t>(end / 2) < clip.boundary.size();
        if (is_boundary && ends_[end ^ 1].node == same_.root(part.tail)) return true;
      }
      return false;
    };
    for (const BoundaryPart& part : clip.boundary) add(part.head, part.tail, is_point(part));
    for (const RimPart& part : clip.rim) {
      const bool is_idle = !is_arc(part.curve) && (sector.is_full() || is_on_boundary(part));
      add(part.head, part.tail, is_idle || is_point(sector, part));
    }
  }

  Index take_end(Index node) {
    Index& end = first_[node];
    while (end != kNone && ends_[end].used) end = ends_[end].next;
    if (end != kNone) ends_[end].used = ends_[end ^ 1].used = true;
    return end;
  }

  void line_of(const Sector& sector, const Clip& clip, Index end, double tolerance) {
    const auto part = static_cast<std::size_t>(end / 2);
    if (part < clip.boundary.size()) {
      line_ = {clip.boundary[part].from, clip.boundary[part].to};
    } else {
      draw(sector, clip, clip.rim[part - clip.boundary.size()], tolerance, line_);
    }
    if (end % 2 == 1) std::reverse(line_.begin(), line_.end());
  }

  DisjointSets same_;
  std::vector<Index> first_, trail_;
  std::vector<Index> step_from_;  // for each node, the step of the trail that leaves it
  std::vector<End> ends_;
  std::vector<Point> line_;
};

}  // namespace

Outlines trace_outlines(const Site& site, const Footprints& footprints, double tolerance,
                        const Control& control) {
  if (!(tolerance >= kFinestArc)) throw std::invalid_argument("tolerance is below 0.05 mm");
  constexpr std::size_t kChunk = 512;
  const std::size_t count = count_of(footprints);
  std::vector<Outlines> parts(chunk_count(count, kChunk));
  parallel_for_chunks(count, kChunk, control, [&](Chunk chunk) {
    Clipper clipper(site);
    OutlineTracer tracer;
    for (std::size_t i = chunk.begin; i < chunk.end; ++i) {
      const Sector sector = sector_of(footprints, i);
      const Clip& clip = clipper.clip(sector, true);
      if (clip.pieces > 0)
        tracer.trace(sector, clip, tolerance, static_cast<Index>(i), parts[chunk.index]);
    }
  });
  Outlines all;
  std::size_t points = 0;
  for (const Outlines& part : parts) points += part.points.size();
  all.points.reserve(points);
  for (Outlines& part : parts) {
    control.poll();
    all.append(part);
    part = Outlines();
  }
  return all;
}

}  // namespace camfence
