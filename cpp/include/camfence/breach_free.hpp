// Shifts that hold against an intruder who knows the schedule and waits.
//
// The footprints' outlines form an arrangement of curves. Each barrier is a chain of them through
// ground that the intruder cannot have reached, as near the entry as is cheap. When a camera dies
// the chain is rerouted around it, and the reached ground grows up to the awake footprints. So
// barriers sweep from entry to exit and never cross. This is a heuristic: safe, but not always the
// longest.
//
// Curves lie up to 0.25 mm outside the outlines, so barriers close to within 0.5 mm. Memory is
// linear in the number of points where curves cross. On a crowded site only a batch of cameras just
// ahead of the intruder counts for that. Results depend on the arguments alone.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "camfence/coverage.hpp"
#include "camfence/ledger.hpp"
#include "camfence/pieces.hpp"
#include "camfence/schedule.hpp"
#include "camfence/site.hpp"
#include "camfence/types.hpp"

namespace camfence {

// A polyline across the site, from entry to exit. Both its tips lie over 0.3 mm outside the site.
using Gate = std::vector<Point>;

struct Passage {
  // A strip's start and end, or any one line across a ring.
  std::vector<Gate> gates;
  // On a strip: whether the entry is on the left, seen from start to end.
  bool entry_on_left = true;
  // Ground that nobody can enter, within the site. Each owner, from 0 up, is one polygon.
  Outlines solids{};
};

// What a plan must do, besides holding the intruder.
struct Duty {
  // The shifts that have run until now, without the cameras that had failed. Ground that the
  // intruder may hold after them stays theirs. The plan has as many barriers to a shift: they share
  // no camera, and each has the intruder's ground on its entry side.
  Shifts past{};
  // That of the unconstrained problem, from now.
  Bound bound{};
  // If given, each barrier is one of these pieces too, and so keeps to the bound's bottleneck.
  const Pieces* pieces = nullptr;
};

struct BreachFreePlan {
  Shifts shifts;  // from now on
  // The plan stops whoever entered in this shift of the past, or later. Above 0, the past may have
  // let somebody across. If it is the number of past shifts, the plan is a new start.
  std::size_t held_from = 0;
};

// A camera's outlines must enclose, by the even-odd rule, only ground that it sees. They must
// include the cameras of the past, even those with no charge left. Of `site` only the entry is
// read, to steer the sweep, and it may be coarse. `progress` hears the share of the work done, on
// the calling thread. If endless cameras alone form a barrier, it is the only shift. Outlines that
// cross over 200 million times throw std::length_error.
BreachFreePlan breach_free_plan(Outlines outlines, const Site& site, const Passage& passage,
                                const Ledger& ledger, const Duty& duty, const Control& control = {},
                                const std::function<void(double)>& progress = {});

}  // namespace camfence
