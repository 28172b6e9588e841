// Footprints on terrain.
//
// The lattice is the points whose x and y are multiples of the resolution. A step joins two
// neighbouring points along x or y. A piece is a largest set of points that one camera sees, joined
// by steps that stay within the site. Pieces link when they share a point, and a piece touches an
// end when a step from it reaches that end. So a barrier is a chain of seen points one resolution
// apart, and no unseen corridor wider than that crosses it.
//
// An obstacle's top is its height above the ground under each of its points. A camera stands
// anywhere within its position error, but not inside an obstacle that is taller than it, and sees
// the points that it sees from all those places. A point too close to call counts as unseen.
//
// A camera may have an *erosion*: whoever walks that far from its footprint must stay in view. The
// footprint then keeps a point only if the camera sees the four corners of every lattice cell that
// is nearer than that. Ground that can be reached only through a solid does not count.
#pragma once

#include <cstdint>
#include <vector>

#include "camfence/coverage.hpp"
#include "camfence/obstacles.hpp"
#include "camfence/site.hpp"
#include "camfence/types.hpp"

namespace camfence {

// Elevations, bilinear between cell centres and level in the outer half of the border cells.
struct Terrain {
  Span<double> elevation;  // row by row from the north; NaN is ground without data
  int columns = 0;
  Point cell_size;
  Point origin;  // the south-west corner
};

// A camera standing on the terrain. Metres and degrees. With a range of 0 it sees nothing.
struct Viewpoint {
  Point at;
  double height = 0, heading = 0, fov = 0, range = 0, min_angle = 0, max_angle = 0;
  double position_error = 0;
  double erosion = 0;
};

// Who looks at what. The box round each camera's view must hold under 2^31 lattice points.
struct Scene {
  Terrain terrain;
  Span<Viewpoint> cameras;
  double target_height = 1.7, target_face = 0.2;
  double resolution = 1;
  const Obstacles* obstacles = nullptr;
  // Ground that nobody can cross, as polygons that lie apart and within the site. An owner is one.
  const Outlines* solids = nullptr;
};

// A byte for each lattice point in a box, row by row from the south.
struct Window {
  std::int64_t first_column = 0, first_row = 0;  // in steps from x = 0 and y = 0
  int columns = 0, rows = 0;
  std::vector<std::uint8_t> points;
};

// What each camera sees, whatever the site and the erosion: 1 for a seen point, and otherwise 0.
std::vector<Window> viewsheds(const Scene& scene, const Control& control = {});

// Leaves out pieces that no barrier needs, but never a camera's largest. Each solid is a piece
// whose owner is the number of cameras. It links to the pieces that have a point in it, or a step
// that reaches it.
Coverage terrain_coverage(const Site& site, const Scene& scene, const CoverageOptions& options = {},
                          const Control& control = {});

// Each piece's anticlockwise loop, then its clockwise holes. They run round its steps, under a
// quarter of the resolution away; each camera has its own margin, so loops cross rather than
// coincide. Clip them to the site before use: they pass its boundary by that margin, and a loop may
// cross itself where it reaches an end or a solid.
Outlines terrain_outlines(const Site& site, const Scene& scene, const Control& control = {});

}  // namespace camfence
