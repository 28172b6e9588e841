// What each camera sees of the lattice.
#pragma once

#include <cstddef>
#include <functional>

#include "camfence/terrain.hpp"

namespace camfence {

// Calls visit(camera, window) for each camera that may see a point, on any thread and in any order.
// The window holds the points within `bounds` that it sees, and those beyond that its erosion
// depends on. It is the visitor's to change.
void each_viewshed(const Scene& scene, const Box& bounds, const Control& control,
                   const std::function<void(std::size_t, Window&)>& visit);

}  // namespace camfence
