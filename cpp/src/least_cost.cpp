// The least that a barrier can cost, by best-first branch and bound.
//
// Letting cameras bridge their own pieces only adds walks, so the cheapest such walk bounds the
// cost from below. If it does use a bridge, every true barrier either does without that camera or
// pays for it; and a camera that is paid for in advance is free, and no bridge.
#include <algorithm>
#include <map>
#include <utility>

#include "router.hpp"

namespace camfence {
namespace {

struct Branch {
  Index root = kNone;  // on a ring, a piece at the seam that the barrier passes
  std::vector<Index> paid, barred;
  Walk walk;
};

}  // namespace

LeastCost least_cost(const Pieces& pieces, Span<double> costs, std::int64_t work,
                     const Control& control) {
  check_per_camera(pieces, costs, "costs");
  Walks walks(pieces, control);
  Router router(pieces, control);
  std::multimap<double, Branch> open;
  std::vector<double> own_costs;
  const auto explore = [&](Branch branch) {
    own_costs.assign(costs.begin(), costs.end());
    double advance = 0;
    for (const Index camera : branch.paid) advance += std::exchange(own_costs[camera], 0);
    for (const Index camera : branch.barred) own_costs[camera] = kBarred;
    branch.walk = pieces.is_ring() ? walks.around(branch.root, own_costs, Walks::kBridge)
                                   : walks.across(own_costs, Walks::kBridge);
    work -= pieces.camera_count() / 8;
    const double cost = advance + branch.walk.cost;
    if (cost < kBarred) open.emplace_hint(open.lower_bound(cost), cost, std::move(branch));
  };

  if (pieces.is_ring()) {
    // Roots that reach each other for nothing have the same cheapest barrier.
    std::vector<Index> roots = pieces.start();
    while (!roots.empty()) {
      explore({roots.back(), {}, {}, {}});
      roots.pop_back();
      const auto is_covered = [&](Index v) { return walks.was_free(v); };
      roots.erase(std::remove_if(roots.begin(), roots.end(), is_covered), roots.end());
    }
  } else {
    explore({});
  }
  while (!open.empty()) {
    const double cost = open.begin()->first;
    Branch without = std::move(open.begin()->second);
    open.erase(open.begin());
    Barrier barrier = router.barrier_of(without.walk, costs);
    if (!barrier.empty() || walks.work() >= work) return {cost, std::move(barrier)};
    assert(without.walk.bridge != kNone);
    Branch with{without.root, without.paid, without.barred, {}};
    with.paid.push_back(without.walk.bridge);
    without.barred.push_back(without.walk.bridge);
    explore(std::move(without));
    explore(std::move(with));
  }
  return {kBarred, {}};
}

}  // namespace camfence
