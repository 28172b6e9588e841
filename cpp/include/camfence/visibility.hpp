// Footprints on flat ground among obstacles, and with errors in the cameras' positions.
//
// A camera stands anywhere within its position error, but not inside an obstacle that is taller
// than it. Its footprint is its sector eroded by a disc of that error, less the ground that an
// obstacle hides from any of those places, within the site.
//
// A footprint may also have an *erosion*: whoever walks that far from a point of it, in any
// direction, must stay in view. So that much is taken off every edge before the site clips it,
// except along the face of a solid obstacle, where nobody can walk out of view.
//
// Every approximation errs inwards. Straight edges are right to 0.1 mm. Outer arcs become chords
// that stray by up to the tolerance given, and have bulges. Inner arcs stray by a quarter of it,
// and the round corners that an error gives a shadow by up to 1 cm.
#pragma once

#include <vector>

#include "camfence/obstacles.hpp"
#include "camfence/overlap.hpp"
#include "camfence/polygons.hpp"

namespace camfence {

// Columns of equal length. An error in heading is allowed for by narrowing the sectors.
struct FlatScene {
  Footprints sectors;
  Span<double> height, position_error;
  double chin = 1.5;       // the height of the lowest point that must be in view
  Span<double> erosion{};  // it may be empty, for none
};

// The pieces of each footprint, in batches, in order of camera. `tolerance` is 0.05 mm or more. A
// height, an error or an erosion that is negative or not finite throws std::invalid_argument.
std::vector<Polygons> visibility_polygons(const Site& site, const FlatScene& scene,
                                          const Obstacles& obstacles, double tolerance,
                                          const Control& control = {});

}  // namespace camfence
