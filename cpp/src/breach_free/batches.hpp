// One sweep across a site too crowded for one arrangement.
//
// The site is cut into columns, and a camera's *pace* is the share of its column that lies nearer
// the entry. The *front* is a pace that grows with time, and a batch is the cameras round it. So a
// column with cameras to spare leaves them behind, and keeps abreast of the bottleneck. Prices rise
// with the pace, which spares a column that has been used too fast.
//
// Each batch has an arrangement of its own, and hands the next the rim of the intruder's ground.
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

// How many cameras make one layer of a batch, or 0 if all the `chosen` fit in one arrangement.
std::size_t batch_size(const Task& task, const std::vector<bool>& chosen);

BreachFreePlan sweep_in_batches(const Task& task, std::size_t size, const Shifts& past,
                                const Control& control,
                                const std::function<void(double)>& progress);

}  // namespace camfence::detail
