// One sweep across the site, at fixed prices.
#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "arrangement.hpp"
#include "camfence/ledger.hpp"
#include "past.hpp"

namespace camfence::detail {

struct SweepOptions {
  Ledger ledger{Span<double>()};  // as the sweep starts
  // Where sleeping and waking are free, charges and times are multiples of this power of two. No
  // sum is then rounded, and cameras that should die together leave no sliver of a shift.
  double tick = 1;
  std::vector<double> prices;  // per curve
  const Pieces* pieces = nullptr;
  int k = 1;
  // Cameras from this number on stand for solid obstacles.
  Index first_solid = std::numeric_limits<Index>::max();
  // The sweep ends here. Grown outlines can close a hairline gap that the bound took for open.
  double limit = Box::kFar;
  // A camera with no more than this left retires early, when another dies.
  double retire_threshold = 0;
  std::vector<bool> in_bottleneck;  // per curve: its camera is in the bottleneck
  // If not empty, a time for each curve. When its camera dies after that and away from the
  // bottleneck, fewer of its neighbours are planned again with it.
  std::vector<double> narrow_from;
  // Sweep from the exit. An unseen route stays unseen when time runs the other way, so such shifts
  // hold against an intruder from the entry when they are worked last to first. Only for one
  // barrier, and under standby with a finite limit.
  bool backward = false;
  // With k > 1: plan all barriers again this often, to share the work out evenly.
  double slice = Box::kFar;
  // With k > 1: how strongly to prefer cameras that must work now if they are to be used up.
  double urgency = 0;
  // For a forward sweep that carries on from another: the time at which it starts.
  double start = 0;
  // If set, the sweep ends with the shift that reaches this time, and says how to carry on.
  std::optional<double> pause;

  double rounded_up(double time) const { return std::ceil(time / tick) * tick; }
  // As the sweep starts. A solid has no battery to run down.
  double charge(Index camera) const {
    return camera < first_solid ? ledger.charge(camera) : Box::kFar;
  }
};

struct SweepResult {
  Shifts shifts;        // in the order of the sweep
  double lifetime = 0;  // counted from time 0
  // Per curve: the share of its camera's charge that was left behind on reached ground.
  std::vector<double> stranded;
  // Only with `pause`. There is no rim if no sweep can follow.
  std::optional<Rim> rim;
  std::optional<Ledger> ledger;  // a camera that is of no more use has failed in it
};

// `on_shift` hears the lifetime so far.
SweepResult sweep(const Arrangement& arrangement, const Past& past, const SweepOptions& options,
                  const Control& control, const std::function<void(double)>& on_shift);

}  // namespace camfence::detail
