#include "chain.hpp"

#include <algorithm>
#include <functional>

namespace camfence::detail {

ChainSearch::ChainSearch(const Walls& walls, const Reach& reach, const Control& control)
    : prices(walls.size()),
      walls_(walls),
      reach_(reach),
      control_(control),
      seen_(walls.stop_count()),
      offered_(2 * prices.size()) {}

std::vector<Leg> ChainSearch::barrier() {
  const Box everywhere{{-Box::kFar, -Box::kFar}, {Box::kFar, Box::kFar}};
  const auto far_tip = [&](Index gate) {
    return reach_.backward() ? walls_.first_stop(gate) : walls_.last_stop(gate);
  };
  if (!walls_.ring()) return between(far_tip(0), far_tip(1), false, everywhere);
  // A search that fails rules out every stop that it saw.
  const std::uint32_t before = search_;
  for (Index i = 1; i < walls_.last_stop(0); ++i) {
    const Index stop = reach_.backward() ? walls_.last_stop(0) - i : i;
    const Index from = walls_.twin(stop), wall = walls_.crossed(stop);
    if (wall == 0 || prices[wall] == Box::kFar || seen_[from] >> 2 > before) continue;
    std::vector<Leg> legs = between(from, from, true, everywhere);
    if (!legs.empty()) return legs;
  }
  return {};
}

std::vector<Leg> ChainSearch::between(Index from, Index to, bool odd, const Box& within) {
  ++search_;
  steps_.clear(), costs_.clear(), heap_.clear(), put_off_.clear();
  const Index goal = 2 * to + (odd ? 1 : 0);
  push({kNone, 2 * walls_.twin(from)}, 0);
  for (std::size_t turn = 1; !heap_.empty(); ++turn) {
    if (turn % 1024 == 0) control_.poll();
    std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
    const auto [cost, step] = heap_.back();
    heap_.pop_back();
    if (follow(step, cost, goal, within)) return trace(step, goal);
    if (!heap_.empty()) continue;
    // Reached ground can cut a wall in parts, and only one of them was queued.
    for (const Step late : put_off_) {
      if (seen(entered(late.state))) continue;
      push(late, costs_[late.previous] + prices[walls_.crossed(late.state >> 1)]);
    }
    put_off_.clear();
  }
  return {};
}

void ChainSearch::push(Step step, double cost) {
  heap_.emplace_back(cost, static_cast<Index>(steps_.size()));
  std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
  steps_.push_back(step);
  costs_.push_back(cost);
}

// Walks a wall both ways as far as it is open, and queues the walls that cross it.
bool ChainSearch::follow(Index step, double cost, Index goal, const Box& within) {
  const Index first = entered(steps_[step].state), wall = walls_.wall(first >> 1);
  if (seen(first)) return false;
  const Index goal_wall = walls_.wall(goal >> 1), gate = walls_.ring() ? 0 : kNone;
  const Index lowest = walls_.first_stop(wall), highest = walls_.last_stop(wall);
  const std::uint32_t search = search_;
  const bool thorough = within.high.x == Box::kFar;
  const auto visit = [&](Index state) {
    const Index stop = state >> 1, other = walls_.crossed(stop);
    seen_[stop] = std::max(seen_[stop], search << 2) | 1U << (state & 1);
    if (other == goal_wall) {
      push({step, state}, cost);
    } else if (std::exchange(offered_[2 * other + (state & 1)], search) != search) {
      if (prices[other] != Box::kFar && walls_.box(other).meets(within)) {
        push({step, state}, cost + prices[other]);
      }
    } else if (thorough && prices[other] != Box::kFar) {
      put_off_.push_back({step, state});
    }
    return state == goal;
  };
  if (visit(first)) return true;
  // A stop on a ring's gate counts as lying just past it.
  const auto flips = [&](Index stop) { return walls_.crossed(stop) == gate ? 1 : 0; };
  for (Index stop = first >> 1, odd = first & 1; reach_.open(stop);) {
    stop = stop == highest ? lowest : stop + 1;
    odd ^= flips(stop);
    if (seen(2 * stop + odd)) break;
    if (visit(2 * stop + odd)) return true;
  }
  for (Index stop = first >> 1, odd = first & 1;;) {
    odd ^= flips(stop);
    stop = stop == lowest ? highest : stop - 1;
    if (!reach_.open(stop) || seen(2 * stop + odd)) return false;
    if (visit(2 * stop + odd)) return true;
  }
}

std::vector<Leg> ChainSearch::trace(Index step, Index goal) const {
  std::vector<Leg> legs;
  for (Index last = goal; step != kNone; last = steps_[step].state, step = steps_[step].previous) {
    const Index first = entered(steps_[step].state);
    legs.push_back({walls_.wall(first >> 1), first >> 1, last >> 1, ((first ^ last) & 1) != 0});
  }
  std::reverse(legs.begin(), legs.end());
  return legs;
}

}  // namespace camfence::detail
