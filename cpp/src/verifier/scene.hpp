// A site and its cameras on flat ground. The site's longer extent is along x.
//
// A footprint is a union of wedges. Whatever is in doubt is left out of it, so it may be too small,
// but is never too large by more than the margin.
#pragma once

#include "verifier/curves.hpp"

namespace camfence::verifier {

// What an edge of the site is. An edge of a solid has the solid's number instead.
enum Border : std::int8_t { kEntry, kExit, kStart, kEnd };

// The edges of some polygons and lines, in columns along x.
class Edges {
 public:
  // Rows of x0, y0, x1, y1 and a label.
  explicit Edges(Span<double> rows);

  // For polygons that lie apart: 1 in one, -1 outside them all, and 0 on an edge. With a label, of
  // that polygon alone.
  int side(Vec p, Index only = kNone) const;
  // The edges whose boxes meet this one.
  std::vector<Index> near(const Bounds& box) const;

  std::vector<Curve> curves;
  std::vector<Index> label;

 private:
  std::size_t column(double x) const;

  std::vector<std::array<Vec, 2>> ends_;
  std::vector<std::vector<Index>> columns_;
  double west_ = 0, width_ = 1;
};

// The points that keep within some half-planes and between two circles round a camera.
struct Wedge {
  struct HalfPlane {
    Vec inwards;
    double least = 0;
  };

  Vec centre;
  double inner = 0, outer = 0;
  std::array<HalfPlane, 5> planes;
  int plane_count = 0;
  std::vector<Curve> outline;
  Bounds box;

  bool holds(Vec p, double depth = kDeep) const {
    p = p - centre;
    for (int i = 0; i < plane_count; ++i) {
      if (dot(p, planes[i].inwards) < planes[i].least + depth) return false;
    }
    const double distance = norm(p);
    return distance <= outer - depth && (inner == 0 || distance >= inner + depth);
  }
};

struct Scene {
  static constexpr std::size_t kColumns = 8;

  // Rows of x, y, the direction and half the fov in radians anticlockwise from x, the near and far
  // radius, the inset and the height. The inset is the position error plus the erosion, and comes
  // off each straight side. The radii and the fov allow for it already.
  std::vector<double> cameras;
  Edges site;
  // Of the solids: whole, and clipped to the site.
  Edges solids, clipped_solids;
  // The edges of obstacles, labelled with their part, and each part's top and whether it has area.
  Edges walls;
  std::vector<double> tops, has_area;
  double chin = 0;
  // For each camera, from one offset to the next, the parts that it stands over or in.
  std::vector<std::int64_t> roof_offsets;
  std::vector<Index> roofs;

  Index count() const { return static_cast<Index>(cameras.size() / kColumns); }
  bool has(Index camera) const { return camera >= 0 && camera < count(); }
  std::vector<Wedge> footprint(Index camera) const;
  // From west to east, so that what is made of neighbours lies together in memory.
  void sort_along(std::vector<Index>& chosen) const;
};

// Lists of cameras. A camera that does not exist sees nothing.
using Lists = std::vector<Span<Index>>;

// For each list, 1 if it is proved to be a barrier of a strip. 0 proves nothing.
std::vector<std::uint8_t> prove_chains(const Scene& scene, const Lists& lists,
                                       const Control& control);

// No intruder reaches the exit before this shift, which is the number of shifts if none ever does.
// Otherwise one may do so then, near `place`; that is NaN if the scene was too crowded to follow.
struct Doubt {
  std::size_t shift = 0;
  Vec place;
};
Doubt first_doubt(const Scene& scene, const Lists& shifts, const Control& control);

}  // namespace camfence::verifier
