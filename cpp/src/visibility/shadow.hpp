// The ground that a convex prism hides from a camera whose position is uncertain.
//
// Points are relative to the camera's recorded position. A line of sight is below the prism's top
// between two fractions of its length, so from a place c the prism Q hides c + k (Q - c) for k in
// an interval. Over a convex set of places C all that is convex too. Its support function is
//
//     h(n) = Q(n) + (k - 1) (Q(n) + C(-n)),  at whichever end of the interval gives more,
//
// where Q and C stand for their own support functions. The half-planes at any choice of normals
// therefore hold the whole shadow: a poor choice could lose seen ground, but never claim any.
#pragma once

#include <vector>

#include "convex.hpp"
#include "prisms.hpp"

namespace camfence {

// The interval of k. It is empty if the prism hides nothing.
struct Stretching {
  // The shadow is the prism itself.
  Stretching() : most(1) {}
  Stretching(double prism_height, double camera_height, double chin);

  bool is_empty() const { return least > most; }
  bool is_endless() const { return most == Box::kFar; }

  double least = 1, most = Box::kFar;
};

// A convex set of places: a polygon, or else a disc round the origin.
struct Places {
  std::vector<Point> corners;
  double radius = 0;
};

// Where a camera may stand: the disc of its error, less the prisms that are taller than it. Prisms
// are relative to the camera.
void find_places(Span<Prism> prisms, double camera_height, double error,
                 std::vector<Places>& found);

// Half-planes that hold the shadow and all within `growth` of it, as far as that lies within
// `reach` of the origin. False if none of it does.
bool cast_shadow(Span<Point> prism, Stretching k, const Places& places, double growth, double reach,
                 std::vector<HalfPlane>& planes);

}  // namespace camfence
