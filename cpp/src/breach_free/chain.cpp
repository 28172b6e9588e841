#include "chain.hpp"

#include <algorithm>
#include <functional>

namespace camfence::detail {
namespace {

constexpr Box kEverywhere{{-Box::kFar, -Box::kFar}, {Box::kFar, Box::kFar}};
// From this many vertices on, building the arrangement and searching it leave tens of megabytes
// free, just as the shifts begin to need as much.
constexpr Index kVast = 25'000'000;

}  // namespace

ChainSearch::ChainSearch(const Arrangement& arrangement, const ReachableRegion& reachable,
                         const Pieces* pieces, const Control& control)
    : arrangement_(arrangement),
      reachable_(reachable),
      control_(control),
      seen_(arrangement.vertex_count(), Seen{}),
      curves_(arrangement.size(), Curve{}) {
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
  deferred_ = std::vector<Step>();
  costs_ = std::vector<double>();
  heap_ = decltype(heap_)();
  if (arrangement_.vertex_count() >= kVast) return_freed_memory();
  return found;
}

std::vector<Subcurve> ChainSearch::round_the_ring() {
  const Index last = arrangement_.last_vertex(0);
  std::vector<bool> is_ruled_out(last);
  for (Index i = 1; i < last; ++i) {
    const Index vertex = reachable_.backward() ? last - i : i;
    const Index from = arrangement_.mate(vertex), curve = arrangement_.crossed(vertex);
    if (curve == 0 || price(curve) == Box::kFar || is_ruled_out[vertex]) continue;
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
    if (!heap_.empty()) prefetch_around(arrangement_.mate(steps_[heap_.front().second].state >> 1));
    if (!is_barred(steps_[step]) && follow(step, cost, goal, within)) return trace(step, goal);
    if (!heap_.empty()) continue;
    // Reached ground can cut a curve in parts, and only one of them was queued.
    for (const Step late : deferred_) {
      if (seen(entered(late.state))) continue;
      push(late, costs_[late.previous] + price(arrangement_.crossed(late.state >> 1)));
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

void ChainSearch::prefetch(const Subcurve& subcurve) const {
  prefetch_around(subcurve.enter);
  reachable_.prefetch_guarded(subcurve.owner);
  arrangement_.prefetch_curve(subcurve.curve);
}

void ChainSearch::prefetch_around(Index middle) const {
  const Index last = std::min(middle + kPrefetched, arrangement_.vertex_count() - 1);
  for (Index vertex = std::max(middle - kPrefetched, 0); vertex <= last; vertex += 8) {
    arrangement_.prefetch(vertex);
  }
  detail::prefetch(&seen_[middle]);
  reachable_.prefetch(middle);
}

void ChainSearch::push(Step step, double cost) {
  heap_.emplace_back(cost, static_cast<Index>(steps_.size()));
  std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
  steps_.push_back(step);
  costs_.push_back(cost);
}

// Walks a curve both ways as far as it is open. Lists in `met_` the states at which it meets the
// `goal_curve`, or another for the first time in this search. A `thorough` walk lists the rest too,
// each as ~state. This is a sweep's innermost loop, so it uses arithmetic in place of branches
// that the processor could not predict.
Span<Index> ChainSearch::walk(Index first, Index curve, Index goal_curve, bool thorough) {
  const Index gate = arrangement_.ring() ? 0 : kNone;
  const Index lowest = arrangement_.first_vertex(curve), highest = arrangement_.last_vertex(curve);
  // A curve that surrounds a ring's inside is walked round twice.
  const auto most = 2 * static_cast<std::size_t>(highest - lowest + 2);
  if (met_.size() < most) met_.resize(most);
  Index* met = met_.data();
  const std::uint32_t search = search_;
  const auto visit = [&](Index vertex, Index other, Index odd) {
    seen_[vertex] = static_cast<Seen>(static_cast<int>(seen_[vertex]) | (odd + 1));
    arrangement_.prefetch_curve(other);
    const auto is_new =
        static_cast<Index>(std::exchange(curves_[other].queued[odd], search) != search) |
        static_cast<Index>(other == goal_curve);
    *met = (2 * vertex + odd) ^ (is_new - 1);
    met += is_new | static_cast<Index>(thorough);
  };
  const auto listed = [&] { return Span<Index>(met_.data(), met - met_.data()); };
  visit(first >> 1, arrangement_.crossed(first >> 1), first & 1);
  // A vertex on a ring's gate counts as lying just past it.
  for (Index vertex = first >> 1, odd = first & 1; reachable_.open(vertex);) {
    vertex = vertex == highest ? lowest : vertex + 1;
    const Index other = arrangement_.crossed(vertex);
    odd ^= static_cast<Index>(other == gate);
    if (2 * vertex + odd == first) return listed();
    visit(vertex, other, odd);
  }
  for (Index vertex = first >> 1, odd = first & 1, other = arrangement_.crossed(vertex);;) {
    odd ^= static_cast<Index>(other == gate);
    vertex = vertex == lowest ? highest : vertex - 1;
    if (!reachable_.open(vertex)) return listed();
    other = arrangement_.crossed(vertex);
    visit(vertex, other, odd);
  }
}

// Queues the curves that cross the open stretch which a step leads to. True if the goal is on it.
bool ChainSearch::follow(Index step, double cost, Index goal, const Box& within) {
  const Index first = entered(steps_[step].state),
              curve = arrangement_.crossed(steps_[step].state >> 1);
  if (seen(first)) return false;
  followed_.push_back(curve);
  const Index goal_curve = arrangement_.curve(goal >> 1);
  const Span<Index> met = walk(first, curve, goal_curve, within.high.x == Box::kFar);
  if (curve == goal_curve && seen(goal)) return true;
  std::size_t count = 0;
  for (const Index state : met) {
    const Index other = arrangement_.crossed(std::max(state, ~state) >> 1);
    const Box box = arrangement_.box(other);
    const double apart = std::max(std::max(box.low.x - within.high.x, within.low.x - box.high.x),
                                  std::max(box.low.y - within.high.y, within.low.y - box.high.y));
    met_[count] = state;
    count += (static_cast<int>(price(other) != Box::kFar) & static_cast<int>(apart <= 0)) |
             static_cast<int>(other == goal_curve);
  }
  for (const Index state : Span<Index>(met_.data(), count)) {
    if (state < 0) {
      deferred_.push_back({step, ~state});
    } else {
      const Index other = arrangement_.crossed(state >> 1);
      push({step, state}, other == goal_curve ? cost : cost + price(other));
    }
  }
  return false;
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
