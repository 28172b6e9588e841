#include "chain.hpp"

#include <algorithm>
#include <functional>

namespace camfence::detail {
namespace {

constexpr Box kEverywhere{{-Box::kFar, -Box::kFar}, {Box::kFar, Box::kFar}};

}  // namespace

ChainSearch::ChainSearch(const Arrangement& arrangement, const ReachableRegion& reachable,
                         const Pieces* pieces, const Control& control)
    : prices(arrangement.size()),
      arrangement_(arrangement),
      reachable_(reachable),
      control_(control),
      seen_(arrangement.vertex_count(), Seen{}),
      queued_(2 * prices.size()) {
  if (pieces != nullptr) contacts_.emplace(arrangement, *pieces);
}

std::vector<Subcurve> ChainSearch::barrier() {
  const auto far_tip = [&](Index gate) {
    return reachable_.backward() ? arrangement_.first_vertex(gate) : arrangement_.last_vertex(gate);
  };
  std::vector<Subcurve> found =
      arrangement_.ring() ? round_the_ring() : between(far_tip(0), far_tip(1), false, kEverywhere);
  // A search of the whole site needs far more memory than those that follow it.
  steps_ = std::vector<Step>();
  costs_ = std::vector<double>();
  return found;
}

std::vector<Subcurve> ChainSearch::round_the_ring() {
  const Index last = arrangement_.last_vertex(0);
  std::vector<bool> is_ruled_out(last);
  for (Index i = 1; i < last; ++i) {
    const Index vertex = reachable_.backward() ? last - i : i;
    const Index from = arrangement_.mate(vertex), curve = arrangement_.crossed(vertex);
    if (curve == 0 || prices[curve] == Box::kFar || is_ruled_out[vertex]) continue;
    std::vector<Subcurve> subcurves = between(from, from, true, kEverywhere);
    if (!subcurves.empty()) return subcurves;
    // A search that fails rules out every vertex that it saw.
    for (Index other = 1; other < last; ++other) {
      if (seen_[arrangement_.mate(other)] != Seen{}) is_ruled_out[other] = true;
    }
  }
  return {};
}

void ChainSearch::forget() {
  for (const Index curve : followed_) {
    std::fill(seen_.begin() + arrangement_.first_vertex(curve),
              seen_.begin() + arrangement_.first_vertex(curve + 1), Seen{});
  }
  followed_.clear();
}

std::vector<Subcurve> ChainSearch::between(Index from, Index to, bool odd, const Box& within) {
  for (std::vector<Index> curves;; curves.clear()) {
    std::vector<Subcurve> found = cheapest(from, to, odd, within);
    if (!contacts_) return found;
    for (const Subcurve& subcurve : found) curves.push_back(subcurve.curve);
    const std::optional<std::size_t> at = contacts_->first_unlinked(curves);
    if (!at) return found;
    const bool is_new = apart_.emplace(curves[*at], curves[*at + 1]).second;
    apart_.emplace(curves[*at + 1], curves[*at]);
    if (!is_new) return {};
  }
}

std::vector<Subcurve> ChainSearch::cheapest(Index from, Index to, bool odd, const Box& within) {
  ++search_;
  forget();
  steps_.clear(), costs_.clear(), heap_.clear(), deferred_.clear();
  const Index goal = 2 * to + (odd ? 1 : 0);
  std::size_t most_deferred = 1 << 14;
  push({kNone, 2 * arrangement_.mate(from)}, 0);
  for (std::size_t turn = 1; !heap_.empty(); ++turn) {
    if (turn % 1024 == 0) control_.poll();
    if (deferred_.size() > most_deferred) {  // most have been reached another way by now
      const auto is_done = [&](Step late) { return seen(entered(late.state)); };
      deferred_.erase(std::remove_if(deferred_.begin(), deferred_.end(), is_done), deferred_.end());
      most_deferred = std::max(most_deferred, 2 * deferred_.size());
    }
    std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
    const auto [cost, step] = heap_.back();
    heap_.pop_back();
    if (!heap_.empty()) prefetch_curve(steps_[heap_.front().second]);
    if (!is_barred(steps_[step]) && follow(step, cost, goal, within)) return trace(step, goal);
    if (!heap_.empty()) continue;
    // Reached ground can cut a curve in parts, and only one of them was queued.
    for (const Step late : deferred_) {
      if (seen(entered(late.state))) continue;
      push(late, costs_[late.previous] + prices[arrangement_.crossed(late.state >> 1)]);
    }
    deferred_.clear();
  }
  return {};
}

bool ChainSearch::is_barred(Step step) const {
  const Index vertex = step.state >> 1;
  return !apart_.empty() && step.previous != kNone &&
         apart_.count({arrangement_.curve(vertex), arrangement_.crossed(vertex)}) > 0;
}

// Readies the cache for the step that is likely to be followed next.
void ChainSearch::prefetch_curve(Step step) const {
  const Index middle = arrangement_.mate(step.state >> 1);
  const Index last = std::min(middle + kPrefetched, arrangement_.vertex_count() - 1);
  for (Index vertex = std::max(middle - kPrefetched, 0); vertex <= last; vertex += 8) {
    arrangement_.prefetch(vertex);
  }
  prefetch(&seen_[middle]);
  reachable_.prefetch(middle);
}

void ChainSearch::push(Step step, double cost) {
  heap_.emplace_back(cost, static_cast<Index>(steps_.size()));
  std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
  steps_.push_back(step);
  costs_.push_back(cost);
}

// Walks a curve both ways as far as it is open, and queues the curves that cross it. This is a
// sweep's innermost loop, and GCC would not inline `visit` unasked.
[[gnu::flatten]] bool ChainSearch::follow(Index step, double cost, Index goal, const Box& within) {
  const Index first = entered(steps_[step].state),
              curve = arrangement_.crossed(steps_[step].state >> 1);
  if (seen(first)) return false;
  followed_.push_back(curve);
  const Index goal_curve = arrangement_.curve(goal >> 1), gate = arrangement_.ring() ? 0 : kNone;
  const Index lowest = arrangement_.first_vertex(curve), highest = arrangement_.last_vertex(curve);
  const std::uint32_t search = search_;
  const bool thorough = within.high.x == Box::kFar;
  const auto visit = [&](Index state) {
    const Index vertex = state >> 1, other = arrangement_.crossed(vertex);
    seen_[vertex] = static_cast<Seen>(static_cast<int>(seen_[vertex]) | 1 << (state & 1));
    if (other == goal_curve) {
      push({step, state}, cost);
    } else if (std::exchange(queued_[2 * other + (state & 1)], search) != search) {
      if (prices[other] != Box::kFar && arrangement_.box(other).meets(within)) {
        push({step, state}, cost + prices[other]);
      }
    } else if (thorough && prices[other] != Box::kFar) {
      deferred_.push_back({step, state});
    }
    return state == goal;
  };
  if (visit(first)) return true;
  // A vertex on a ring's gate counts as lying just past it.
  const auto flips = [&](Index vertex) { return arrangement_.crossed(vertex) == gate ? 1 : 0; };
  for (Index vertex = first >> 1, odd = first & 1; reachable_.open(vertex);) {
    vertex = vertex == highest ? lowest : vertex + 1;
    odd ^= flips(vertex);
    if (seen(2 * vertex + odd)) break;
    if (visit(2 * vertex + odd)) return true;
  }
  for (Index vertex = first >> 1, odd = first & 1;;) {
    odd ^= flips(vertex);
    vertex = vertex == lowest ? highest : vertex - 1;
    if (!reachable_.open(vertex) || seen(2 * vertex + odd)) return false;
    if (visit(2 * vertex + odd)) return true;
  }
}

std::vector<Subcurve> ChainSearch::trace(Index step, Index goal) const {
  std::vector<Subcurve> subcurves;
  for (Index last = goal; step != kNone; last = steps_[step].state, step = steps_[step].previous) {
    const Index first = entered(steps_[step].state);
    const Index curve = arrangement_.curve(first >> 1), owner = arrangement_.owner(curve);
    subcurves.push_back({curve, first >> 1, last >> 1, ((first ^ last) & 1) != 0, owner,
                         arrangement_.camera(owner)});
  }
  std::reverse(subcurves.begin(), subcurves.end());
  return subcurves;
}

}  // namespace camfence::detail
