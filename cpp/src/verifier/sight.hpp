// What cameras see on terrain: the points of a lattice, and the squares round them.
#pragma once

#include "verifier/patch.hpp"

namespace camfence::verifier {

// By how much a line of sight may miss a limit: ten times what the planner allows itself.
inline constexpr double kSlack = 1e-6;

// A point of the lattice, in steps from the origin of the map.
using Step = std::array<std::int64_t, 2>;

// Elevations at the centres of cells, in rows from the north, and bilinear between them. NaN is
// ground with no data.
struct Ground {
  // A column and a row, which are whole at centres, and a height.
  struct Point {
    double u = 0, v = 0, z = 0;
  };

  Span<double> elevations;
  std::int64_t columns = 0, rows = 0;
  Vec north_west, cell;

  Point above(Vec p, double height) const;
  double at(double u, double v) const;
  // Whether a line stays above ground that has data. The ground under it is known to rise by
  // no more than `rise` over its length, at its steepest; NaN says nothing.
  bool is_clear(const Point& from, const Point& to, double rise = std::nan("")) const;
  // No ground in a box is steeper. It is NaN if some has no data.
  double steepest(const Bounds& box) const;
};

// Angles are in radians: the heading clockwise from north, and the others down from level.
struct Viewer {
  static constexpr std::size_t kColumns = 10;

  // The lattice points to try.
  Bounds box;
  double height = 0, heading = 0, half = 0, reach = 0, least_angle = 0, most_angle = 0;
};

struct Lattice {
  double step = 0, crown = 0, face = 0;
};

// The points whose face is seen from every one of some places. The last is the middle one.
std::vector<Step> seen_from(const Ground& ground, const Lattice& lattice, const Viewer& viewer,
                            Span<Vec> eyes, const Control& control);

// The squares round some points, joined and grown by `margin`. Corners are bevelled, so that
// diagonal neighbours do not meet. The rings of each piece come together, its shell first, and
// `pieces` gets where they end.
Rings squares(Span<Step> points, double step, double margin, std::vector<std::int64_t>& pieces);

}  // namespace camfence::verifier
