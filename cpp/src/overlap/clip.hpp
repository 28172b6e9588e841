// A sector clipped to a site.
//
// The clipped footprint is bounded by *boundary parts*, where the site's boundary lies within the
// sector, and *rim parts*, where the sector's rim lies within the site. They join at *nodes*. A
// site without holes leaves each piece one connected boundary, so the pieces are the connected
// components of that graph. A full circle is slit along one radius to the same end.
//
// Wherever the boundary so much as touches the rim there is a node, so the midpoint of what lies
// between two nodes settles whether all of it is inside. Points are relative to the sector's
// centre.
#pragma once

#include <array>
#include <vector>

#include "disjoint_sets.hpp"
#include "sector.hpp"

namespace camfence {

enum RimCurve : std::uint8_t { kOuterArc, kInnerArc, kFirstSide, kLastSide };

inline bool is_arc(RimCurve curve) { return curve == kOuterArc || curve == kInnerArc; }

struct BoundaryPart {
  Point from, to;  // they coincide where the boundary only touches
  Side side;
  Index head, tail, piece;
};

struct RimPart {
  RimCurve curve;
  double from, to;  // angles on an arc, radii on a side
  Index head, tail, piece;
};

struct Clip {
  Index pieces = 0;
  Index nodes = 0;
  std::vector<BoundaryPart> boundary;  // none if the sector is wholly inside the site, or outside
  std::vector<RimPart> rim;            // unless asked for, only where there are several pieces
};

// Keeps its working memory from one sector to the next.
class Clipper {
 public:
  explicit Clipper(const Site& site) : site_(site) {}

  // The result lasts until the next call.
  const Clip& clip(const Sector& sector, bool want_rim = false);

 private:
  struct Vertex {
    Point at;
    Index node;
  };
  struct SplitPoint {
    double at;
    Index node;
  };

  Index add_node(Point at);
  void follow_edge(const Sector& sector, const Edge& edge);
  void join_boundary();
  void follow_rim(const Sector& sector);
  void number_pieces();

  const Site& site_;
  Clip clip_;
  std::vector<Point> points_;
  DisjointSets connected_;  // of the nodes
  std::vector<Index> piece_;
  std::vector<Vertex> vertices_;
  std::vector<SplitPoint> splits_;
};

Point point_on(const Sector& sector, RimCurve curve, double at);
double distance_to(const BoundaryPart& part, Point p);
// The piece that holds a point of both the sector and the site, or kNone if rounding hides it.
Index locate(const Sector& sector, const Clip& clip, Point p);

}  // namespace camfence
