// One sweep across a site too crowded for one arrangement.
//
// A batch is the cameras nearest the entry that are still of use, evenly along the site. Each has
// an arrangement of its own, and hands the next the rim of the intruder's ground.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "pricing.hpp"

namespace camfence::detail {

// What every sweep of one plan starts from. Solids count as cameras.
struct Task {
  const Outlines& outlines;
  const Passage& passage;
  std::vector<Depth> depths{};        // per loop
  std::vector<bool> in_bottleneck{};  // per camera
  SweepOptions shared{};              // without what is per curve

  SweepOptions options_for(const Arrangement& arrangement) const;
};

// How many cameras a batch should have, or 0 if all the `chosen` fit in one arrangement.
std::size_t batch_size(const Task& task, const std::vector<bool>& chosen);

BreachFreePlan sweep_in_batches(const Task& task, std::size_t size, const Shifts& past,
                                const Control& control,
                                const std::function<void(double)>& progress);

}  // namespace camfence::detail
