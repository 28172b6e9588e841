// One sweep across the site, at fixed prices.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "walls.hpp"

namespace camfence::detail {

struct SweepTerms {
  std::vector<double> prices;   // per wall
  std::vector<double> charges;  // per owner; multiples of one power of two, so sums are exact
  // The sweep stops here. Walls can close a hairline gap that the bound took for open.
  double limit = Box::kFar;
  // A camera with no more than this left retires early, when another dies.
  double dregs = 0;
  std::vector<bool> scarce;  // per wall: its camera is in the bottleneck
  // Away from the bottleneck, plan fewer of a dead camera's neighbours again with it.
  bool hasty = false;
  // Sweep from the exit. An unseen route stays unseen when time runs the other way, so such shifts
  // hold against an intruder from the entry when they are worked last to first.
  bool backward = false;
};

struct Swept {
  Shifts shifts;  // in the order of the sweep
  double lifetime = 0;
  // Per wall: the share of its camera's charge that was left behind on reached ground.
  std::vector<double> stranded;
};

// `on_shift` hears the lifetime so far.
Swept sweep(const Walls& walls, const SweepTerms& terms, const Control& control,
            const std::function<void(double)>& on_shift);

}  // namespace camfence::detail
