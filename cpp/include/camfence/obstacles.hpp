// What stands on the ground.
#pragma once

#include <vector>

#include "camfence/coverage.hpp"

namespace camfence {

// Upright prisms and walls. In `outlines` an owner is one obstacle, whose loops come together and
// enclose it by the even-odd rule without crossing. A loop of two points is a straight wall.
struct Obstacles {
  Outlines outlines;
  std::vector<double> heights;  // per owner, above the ground: 0 or more, or infinity
  // Empty, or per owner: nobody can pass through it, so no footprint is eroded along its faces.
  std::vector<bool> solid{};
};

}  // namespace camfence
