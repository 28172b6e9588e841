// The box round two points.
#pragma once

#include <algorithm>

#include "camfence/site.hpp"

namespace camfence {

// It is wider by `margin` on every side.
inline Box box_round(Point a, Point b, double margin = 0) {
  return {{std::min(a.x, b.x) - margin, std::min(a.y, b.y) - margin},
          {std::max(a.x, b.x) + margin, std::max(a.y, b.y) + margin}};
}

}  // namespace camfence
