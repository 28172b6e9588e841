// Bounds that settle most lines of sight without following them.
//
// Within a quarter turn, every line from the eye crosses the same columns of cell centres in turn.
// In cells, let x run from the eye across them and y along them: a ray is y = t x with |t| <= 1,
// and z is measured from the eye. A slab is the ground between two columns. Each column is raised
// until no ground rises above the straight line between two raised columns. The horizon is then the
// greatest z / x so far, kept on rays at most a cell apart. Between rays it is a maximum of linear
// functions, so its chord bounds it from above.
//
// A chin above the horizon is in sight; one below a column's true ground is hidden. What is left
// goes to the exact test, on the doubtful slabs only. Every bound allows for float rounding, so
// answers are those of Sight::sees. Time and memory are linear in the cells within range.
#pragma once

#include <cstdint>
#include <vector>

#include "sight.hpp"

namespace camfence {

// Keeps its memory from one camera to the next.
class Horizon {
 public:
  // Writes 1 at each point of the window that the camera sees. The window lies within the ground's
  // bounds and holds zeros.
  void sweep(const Sight& sight, double resolution, Window& window, const Control& control);

 private:
  class Quarter;

  std::vector<float> ground_, raised_;  // a row for each column
  std::vector<float> scratch_;
  std::vector<float> slope_;           // the horizon on each ray
  std::vector<std::int32_t> blocker_;  // the column that sets it
  std::vector<std::int32_t> verdicts_;
};

}  // namespace camfence
