// The longest-lasting schedule on a graph, and the most disjoint barriers.
//
// `lifetimes` has one value per camera: 0 or more, or infinity. Anything else, a wrong length, or
// k below 1 throws std::invalid_argument. Results depend on the arguments alone.
#pragma once

#include <cstdint>
#include <vector>

#include "camfence/graph.hpp"
#include "camfence/types.hpp"

namespace camfence {

struct Bound {
  // No schedule lasts longer, and the optimal one lasts this long but for rounding.
  double lifetime = 0;
  // The cameras that set that limit, in ascending order. Every barrier needs one of them. For
  // k = 1 it is the minimum cut nearest the start. It is empty if the lifetime is endless.
  std::vector<Index> bottleneck;
};

struct Schedule : Bound {
  // Barriers run from start to end and hold no needless camera. No two shifts are the same.
  // Durations are rounded down, so no battery is overdrawn.
  Shifts shifts;
};

// How long k camera-disjoint barriers can be kept up.
double max_lifetime(const Graph& graph, Span<double> lifetimes, int k = 1,
                    const Control& control = {});
Bound bound(const Graph& graph, Span<double> lifetimes, int k = 1, const Control& control = {});
Schedule schedule(const Graph& graph, Span<double> lifetimes, int k = 1,
                  const Control& control = {});

// The most barriers such that camera c is in at most copies[c] of them, from 0 to 2^31 - 1. A
// shift's duration is how many times its barrier counts.
Shifts disjoint_barriers(const Graph& graph, Span<std::int64_t> copies,
                         const Control& control = {});

}  // namespace camfence
