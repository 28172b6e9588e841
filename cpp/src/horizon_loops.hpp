// The inner loops of horizon.cpp, written so that compilers vectorise them.
//
// Each runs to a multiple of kLanes, so arrays are padded, and reads a few values before its start.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "wide.hpp"

namespace camfence::horizon {

inline constexpr int kLanes = 8;
// Ground without data stands as a tower, which hides what is behind it.
inline constexpr float kTower = 1e15F;
// Above any real relief, so a tower has a part in it.
inline constexpr float kTainted = 1e7F;

enum Verdict : std::int32_t { kUnseen = 0, kSeen = 1, kMaybeHidden = 2, kUnknown = 3 };

inline int padded(int count) { return (count + kLanes - 1) & -kLanes; }
inline float larger(float a, float b) { return a > b ? a : b; }
inline float smaller(float a, float b) { return a < b ? a : b; }

// This form keeps a small value beside a tower.
inline float between(const float* values, float at) {
  const int below = static_cast<int>(at);
  const float weight = at - static_cast<float>(below);
  return (1 - weight) * values[below] + weight * values[below + 1];
}

CAMFENCE_WIDE static void copy_cells(const double* __restrict cells, std::ptrdiff_t stride,
                                     double eye, int count, float* __restrict z) {
  const auto relative = [eye](double cell) {
    return smaller(static_cast<float>(cell - eye), kTower);  // NaN fails the comparison
  };
  if (stride == 1) {
    for (int n = 0; n < count; ++n) z[n] = relative(cells[n]);
  } else {
    for (int n = 0; n < count; ++n) z[n] = relative(cells[n * stride]);
  }
}

// A ray's ground rises above its chord across a slab by a (1 - a) t times the difference between
// the mean gradients along the two columns, a being the fraction crossed. So bulge[n] |t| bounds
// the rise for rays that pass within a cell of node n. Says whether any bulge is above `limit`.
CAMFENCE_WIDE static bool find_bulges(const float* __restrict near, const float* __restrict far,
                                      int count, float limit, float* __restrict pairs,
                                      float* __restrict bulge) {
  count = padded(count);
  for (int n = -2; n < count + kLanes - 2; ++n) {
    const float a = near[n + 1] - near[n], next_a = near[n + 2] - near[n + 1];
    const float b = far[n + 1] - far[n], next_b = far[n + 2] - far[n + 1];
    pairs[n] =
        larger(larger(std::abs(a - b), std::abs(next_a - next_b)), larger(a - next_b, b - next_a));
  }
  int over = 0;
  for (int n = 0; n < count; ++n) {
    bulge[n] = 0.25F * larger(larger(pairs[n - 2], pairs[n - 1]), pairs[n]);
    over |= bulge[n] > limit ? -1 : 0;
  }
  return over != 0;
}

// Raises a column over the bulges on both sides, and then raises each peak so that it is not lost
// between two rays `gap` cells apart. Node 0 is at `y`.
CAMFENCE_WIDE static void raise_column(const float* __restrict z, const float* __restrict before,
                                       const float* __restrict after, int count, float x, float y,
                                       float gap, float margin, float* __restrict lifted,
                                       float* __restrict raised) {
  count = padded(count);
  const float per_x = 1 / x, share = gap / (4 - 2 * gap);
  for (int n = 0; n < count; ++n) {
    const float t = smaller((std::abs(y + static_cast<float>(n)) + 1) * per_x, 1);
    lifted[n] = z[n] + t * larger(before[n], after[n]) + margin;
  }
  for (int n = 0; n < count; ++n) {
    const float peak = share * (2 * lifted[n] - lifted[n - 1] - lifted[n + 1]);
    raised[n] = larger(lifted[n] + peak, lifted[n]);
  }
}

// Ray k meets the column at node `first` + k `gap`.
CAMFENCE_WIDE static void lift_horizon(const float* __restrict raised, float first, float gap,
                                       int count, float x, int column, float* __restrict slope,
                                       std::int32_t* __restrict blocker) {
  count = padded(count);
  const float per_x = 1 / x;
  for (int k = 0; k < count; ++k) {
    const float found = between(raised, first + static_cast<float>(k) * gap) * per_x;
    const int higher = found > slope[k] ? -1 : 0;
    blocker[k] = std::max(blocker[k], column & higher);
    slope[k] = larger(found, slope[k]);
  }
}

CAMFENCE_WIDE static void blend_columns(const float* __restrict near, const float* __restrict far,
                                        float weight, int count, float* __restrict z) {
  count = padded(count);
  for (int n = 0; n < count; ++n) z[n] = (1 - weight) * near[n] + weight * far[n];
}

// A quantity that changes evenly along a line of lattice points.
struct Ramp {
  float first = 0, change = 0;
  float operator()(int m) const { return first + static_cast<float>(m) * change; }
};

// Lattice points at one x, and the camera's limits.
struct Line {
  Ramp node, ray;     // in the arrays of the ground and of the horizon
  Ramp aside, ahead;  // metres along the line, and along the heading
  float last_node = 0, last_ray = 0;
  float x = 0, metres = 0;  // from the eye to the line
  float chin = 0, face = 0, margin = 0;
  float cos_half = 0, cos_lowest = 0, sin_lowest = 0, cos_highest = 0, sin_highest = 0;
};

// Says whether any point is left in doubt.
CAMFENCE_WIDE static bool judge_line(const Line& given, const float* __restrict z,
                                     const float* __restrict slope, int count,
                                     std::int32_t* __restrict verdicts) {
  const Line line = given;
  count = padded(count);
  int all = 0;
  for (int m = 0; m < count; ++m) {
    const float chin = between(z, smaller(line.node(m), line.last_node)) + line.chin;
    const float horizon = between(slope, smaller(larger(line.ray(m), 0), line.last_ray)) * line.x;
    const float distance = std::sqrt(line.aside(m) * line.aside(m) + line.metres * line.metres);
    const float room =
        smaller(smaller(line.ahead(m) - distance * line.cos_half, kTainted - chin),
                smaller((-chin - line.face) * line.cos_lowest - distance * line.sin_lowest,
                        distance * line.sin_highest + chin * line.cos_highest));
    const float doubt = line.margin + 2e-6F * distance;
    const int verdict =
        (chin - line.margin > horizon ? kSeen : kMaybeHidden) | (room < doubt ? kUnknown : kUnseen);
    verdicts[m] = verdict & (room < -doubt ? 0 : -1);
    all |= verdicts[m];
  }
  return all > kSeen;
}

}  // namespace camfence::horizon
