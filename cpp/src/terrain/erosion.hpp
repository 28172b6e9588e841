// Eroding what a camera sees of the lattice. camfence/terrain.hpp has the rule.
//
// An *exit* is an unseen point that one step leads to from a seen one, without meeting a solid. Any
// walk out of view passes a lattice cell with an exit at a corner, so it is enough to keep clear of
// those cells. If both ends of a step do, so does all of the step. The time is linear in the
// window.
#pragma once

#include <cstdint>

#include "camfence/terrain.hpp"
#include "solids.hpp"

namespace camfence {

// Sets each point of the window that is too near an exit to `mark`, whether it was seen or not.
void erode(Window& window, double erosion, double resolution, const SceneSolids& solids,
           std::uint8_t mark);

}  // namespace camfence
