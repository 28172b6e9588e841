// A sector clipped to a site.
//
// The clipped footprint is bounded by *runs*, the parts of the site's boundary within the sector,
// and *stretches*, the parts of the sector's rim within the site. They join at *nodes*. A site
// without holes leaves each piece one connected boundary, so the pieces are the connected
// components of that graph. A full circle is slit along one radius to the same end.
//
// Wherever the boundary so much as touches the rim there is a node, so the midpoint of what lies
// between two nodes settles whether all of it is inside. Points are relative to the sector's
// centre.
#pragma once

#include <array>
#include <vector>

#include "sector.hpp"

namespace camfence {

enum Curve : std::uint8_t { kOuterArc, kInnerArc, kFirstSide, kLastSide };

struct Run {
  Point from, to;  // they coincide where the boundary only touches
  Side side;
  Index head, tail, piece;
};

struct Stretch {
  Curve curve;
  double from, to;  // angles on an arc, radii on a side
  Index head, tail, piece;
};

struct Clip {
  Index pieces = 0;
  Index nodes = 0;
  std::vector<Run> runs;           // none if the sector is wholly inside the site, or outside
  std::vector<Stretch> stretches;  // unless asked for, only where there are several pieces
};

// Keeps its working memory from one sector to the next.
class Clipper {
 public:
  explicit Clipper(const Site& site) : site_(site) {}

  // The result lasts until the next call.
  const Clip& clip(const Sector& sector, bool want_stretches = false);

 private:
  struct Vertex {
    Point at;
    Index node;
  };
  struct Stop {
    double at;
    Index node;
  };

  Index add_node(Point at);
  Index root(Index node);
  void follow_edge(const Sector& sector, const Edge& edge);
  void join_runs();
  void follow_rim(const Sector& sector);
  void number_pieces();

  const Site& site_;
  Clip clip_;
  std::vector<Point> points_;
  std::vector<Index> parent_, piece_;
  std::vector<Vertex> vertices_;
  std::vector<Stop> stops_;
};

Point point_on(const Sector& sector, Curve curve, double at);
double distance_to(const Run& run, Point p);
// The piece that holds a point of both the sector and the site, or kNone if rounding hides it.
Index locate(const Sector& sector, const Clip& clip, Point p);

}  // namespace camfence
