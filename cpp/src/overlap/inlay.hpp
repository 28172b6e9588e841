// A quick verdict on most pairs of sectors, without a branch.
//
// An inlay is a convex heptagon within a sector, and no point of the sector is further than `slack`
// from it. Sectors meet if their inlays overlap, and are apart if a line parts the inlays by more
// than their slack. The margins cover single precision, so a verdict never differs from the exact
// test's, whichever instructions compute it.
#pragma once

#include <array>
#include <cstdint>

#include "sector.hpp"

namespace camfence {

// The largest disc on a sector's axis, less a margin. Most links show in these alone.
struct Core {
  Point centre;
  double radius;
};

// What the inlays of sectors with the same span have in common.
struct Fan {
  explicit Fan(double radians);

  double span;
  Point eighth, half;  // the cosine and sine of those parts of the span
};

Core core_of(const Sector& sector, const Fan& fan);

struct Inlay {
  static constexpr int kCorners = 7, kLanes = 8;

  Inlay(const Sector& sector, const Fan& fan);

  // Relative to the centre. Side i is where dot(normal i, p) equals limit i; the last is repeated.
  std::array<float, kLanes> normal_x{}, normal_y{}, limit{};
  std::array<float, kCorners> x{}, y{};
  float slack, margin;  // both are infinite where the sector is too wide to have an inlay
  Point centre;
};

enum Verdict : std::uint8_t { kApart = 0, kUnsure = 1, kMeet = 2 };

// Compares `a` with inlays[partner] for each partner.
void judge(const Inlay& a, const Inlay* inlays, Span<Index> partners, Verdict* verdicts);

}  // namespace camfence
