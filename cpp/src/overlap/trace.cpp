#include <algorithm>
#include <stdexcept>

#include "camfence/overlap.hpp"
#include "clip.hpp"
#include "parallel.hpp"

namespace camfence {
namespace {

constexpr double kFinest = 5e-5;  // metres; an outline may stray this far outside the site

// Chords of the outer arc, and tangents of the inner one, lie within the footprint.
void add_arc(const Sector& sector, const Stretch& stretch, double tolerance,
             std::vector<Point>& points) {
  const bool outer = stretch.curve == kOuterArc;
  const double radius = outer ? sector.outer : sector.inner, sweep = stretch.to - stretch.from;
  if (radius == 0) return;
  const double widest = std::min(2 * std::acos(radius / (radius + tolerance)), kPi / 4);
  const int steps = std::max(1, static_cast<int>(std::ceil(sweep / widest)));
  const double step = sweep / steps, cosine = std::cos(step), sine = std::sin(step);
  Point p = outer ? radius * sector.direction(stretch.from + step)
                  : radius / std::cos(step / 2) * sector.direction(stretch.from + step / 2);
  for (int i = outer ? 1 : 0; i < steps; ++i) {
    points.push_back(p);
    p = cosine * p + sine * Point{-p.y, p.x};
  }
}

bool crosses_a_run(const std::vector<Point>& line, const std::vector<Run>& runs) {
  const auto straddles = [](Point a, Point b, Point from, Point to) {
    const double p = cross(to - from, a - from), q = cross(to - from, b - from);
    return p * q < 0 && std::min(p * p, q * q) > kTouch * kTouch * dot(to - from, to - from);
  };
  for (const Run& run : runs) {
    for (std::size_t i = 1; i < line.size(); ++i) {
      if (straddles(line[i - 1], line[i], run.from, run.to) &&
          straddles(run.from, run.to, line[i - 1], line[i])) {
        return true;
      }
    }
  }
  return false;
}

void draw(const Sector& sector, const Clip& clip, const Stretch& stretch, double tolerance,
          std::vector<Point>& line) {
  tolerance = std::min(tolerance, std::max((sector.outer - sector.inner) / 2, kFinest));
  for (;; tolerance /= 4) {
    line.assign(1, point_on(sector, stretch.curve, stretch.from));
    if (stretch.curve == kOuterArc || stretch.curve == kInnerArc) {
      add_arc(sector, stretch, tolerance, line);
    }
    line.push_back(point_on(sector, stretch.curve, stretch.to));
    if (tolerance <= kFinest || !crosses_a_run(line, clip.runs)) return;
  }
}

// Follows runs and stretches from node to node. Where the boundary only grazes the rim a trail can
// stop short of where it began, and then it closes by going back the way it came.
class Tracer {
 public:
  void trace(const Sector& sector, const Clip& clip, double tolerance, Index camera,
             Outlines& outlines) {
    link(sector, clip);
    std::vector<Point>& points = outlines.points;
    for (Index origin = 0; origin < clip.nodes; ++origin) {
      while (take_end(origin, false) != kNone) {
        const std::size_t begin = points.size();
        Index node = origin;
        do {
          const Index end = take_end(node, true);
          if (end == kNone) break;
          line_of(sector, clip, end, tolerance);
          for (const Point p : line_) {
            const Point at = sector.centre + p;
            if (points.size() == begin || is_apart(at, points.back())) points.push_back(at);
          }
          node = ends_[end ^ 1].node;
        } while (node != origin);
        if (node != origin) {
          for (std::size_t i = points.size() - 1; i > begin; --i) points.push_back(points[i - 1]);
        }
        if (!is_apart(points[begin], points.back())) points.pop_back();
        if (points.size() < begin + 2) {
          points.resize(begin);
          continue;
        }
        outlines.offsets.push_back(static_cast<std::int64_t>(points.size()));
        outlines.owner.push_back(camera);
      }
    }
  }

 private:
  // Runs come first, then stretches; number i has the ends 2 i and 2 i + 1.
  struct End {
    Index node, next;
    bool used;
  };

  static bool is_apart(Point a, Point b) { return dot(a - b, a - b) > kFinest * kFinest / 4; }

  void link(const Sector& sector, const Clip& clip) {
    first_.assign(clip.nodes, kNone);
    ends_.clear();
    const auto add = [&](Index head, Index tail, bool used) {
      for (const Index node : {head, tail}) {
        ends_.push_back({node, first_[node], used});
        first_[node] = static_cast<Index>(ends_.size() - 1);
      }
    };
    for (const Run& run : clip.runs) add(run.head, run.tail, run.head == run.tail);
    for (const Stretch& stretch : clip.stretches) {
      add(stretch.head, stretch.tail, sector.is_full() && stretch.curve == kFirstSide);
    }
  }

  Index take_end(Index node, bool use) {
    Index& end = first_[node];
    while (end != kNone && ends_[end].used) end = ends_[end].next;
    if (end != kNone && use) ends_[end].used = ends_[end ^ 1].used = true;
    return end;
  }

  void line_of(const Sector& sector, const Clip& clip, Index end, double tolerance) {
    const auto part = static_cast<std::size_t>(end / 2);
    if (part < clip.runs.size()) {
      line_ = {clip.runs[part].from, clip.runs[part].to};
    } else {
      draw(sector, clip, clip.stretches[part - clip.runs.size()], tolerance, line_);
    }
    if (end % 2 == 1) std::reverse(line_.begin(), line_.end());
  }

  std::vector<Index> first_;
  std::vector<End> ends_;
  std::vector<Point> line_;
};

}  // namespace

Outlines trace_outlines(const Site& site, const Footprints& footprints, double tolerance,
                        const Control& control) {
  if (!(tolerance >= kFinest)) throw std::invalid_argument("tolerance is below 0.05 mm");
  constexpr std::size_t kChunk = 512;
  const std::size_t count = count_of(footprints);
  std::vector<Outlines> parts((count + kChunk - 1) / kChunk);
  parallel_for(parts.size(), control, [&](std::size_t chunk) {
    Clipper clipper(site);
    Tracer tracer;
    for (std::size_t i = chunk * kChunk; i < std::min(count, (chunk + 1) * kChunk); ++i) {
      const Sector sector = sector_of(footprints, i);
      const Clip& clip = clipper.clip(sector, true);
      if (clip.pieces > 0)
        tracer.trace(sector, clip, tolerance, static_cast<Index>(i), parts[chunk]);
    }
  });
  Outlines all;
  std::size_t points = 0;
  for (const Outlines& part : parts) points += part.points.size();
  all.points.reserve(points);
  for (Outlines& part : parts) {
    control.poll();
    const auto base = static_cast<std::int64_t>(all.points.size());
    for (std::size_t i = 1; i < part.offsets.size(); ++i)
      all.offsets.push_back(base + part.offsets[i]);
    all.points.insert(all.points.end(), part.points.begin(), part.points.end());
    all.owner.insert(all.owner.end(), part.owner.begin(), part.owner.end());
    part = Outlines();
  }
  return all;
}

}  // namespace camfence
