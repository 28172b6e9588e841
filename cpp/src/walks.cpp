#include "walks.hpp"

#include <algorithm>
#include <functional>

namespace camfence {
namespace {

constexpr int kRemembered = 16;  // broken cameras; a camera's pieces lie near each other

}  // namespace

Walks::Walks(const Pieces& pieces, const Control& control)
    : pieces_(pieces),
      control_(control),
      cost_(2 * static_cast<std::size_t>(pieces.hub()), kBarred),
      labels_(cost_.size()),
      free_for_(pieces.camera_count(), kNone) {}

Walk Walks::across(Span<double> costs, Rule rule) { return search(kNone, costs, rule); }

Walk Walks::around(Index root, Span<double> costs, Rule rule) { return search(root, costs, rule); }

bool Walks::was_free(Index piece) const {
  return cost_[2 * piece] == 0 || cost_[2 * piece + 1] == 0;
}

void Walks::reach(Index state, double cost, Label label) {
  if (cost_[state] == kBarred) reached_.push_back(state);
  cost_[state] = cost;
  labels_[state] = label;
  heap_.emplace_back(cost, state);
  std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
}

Walk Walks::search(Index root, Span<double> costs, Rule rule) {
  for (const Index state : reached_) {
    cost_[state] = kBarred;
    free_for_[pieces_.owner(state / 2)] = kNone;
  }
  reached_.clear();
  heap_.clear();
  const bool around = root != kNone;
  const Index prepaid = around ? pieces_.owner(root) : kNone;
  for (const Index v : around ? Span<Index>(&root, 1) : Span<Index>(pieces_.start())) {
    const double cost = costs[pieces_.owner(v)];
    if (cost < kBarred) reach(2 * v, cost, {kNone, kNone, false});
  }
  for (std::size_t step = 0; !heap_.empty(); ++step) {
    if (step % 1024 == 0) control_.poll();
    std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
    const double cost = heap_.back().first;
    const Index state = heap_.back().second, v = state / 2, camera = pieces_.owner(v);
    heap_.pop_back();
    if (cost > cost_[state]) continue;
    if (around ? state == 2 * root + 1 : pieces_.at_end(v)) return trace(state, costs);

    const bool pays = camera != prepaid && costs[camera] > 0 && pieces_.is_broken(camera);
    const Index paid = pays ? state : labels_[state].paid;
    if (around) free_for_[prepaid] = state;
    if (rule == kRemember) {
      Index at = paid;
      for (int i = 0; i < kRemembered && at != kNone; ++i, at = labels_[at].paid) {
        free_for_[pieces_.owner(at / 2)] = state;
      }
    }
    const auto enter = [&](Index w, Index parity) {
      const Index next = 2 * w + parity;
      if (cost_[next] <= cost) return;
      const Index other = pieces_.owner(w);
      const double total = free_for_[other] == state ? cost : cost + costs[other];
      if (total < cost_[next]) reach(next, total, {state, paid, false});
    };
    const Span<Index> neighbours = pieces_.graph().neighbours(v);
    work_ += static_cast<std::int64_t>(neighbours.size()) + 1;
    for (const Index w : neighbours) enter(w, state & 1);
    if (around) {
      free_for_[camera] = state;
      for (const Pieces::Join join : pieces_.joins(v)) enter(join.to, (state & 1) ^ 1);
    }
    if (rule == kBridge && pays && !labels_[state].bridged) {
      for (const Index w : pieces_.of(camera)) {
        for (Index next = 2 * w; next <= 2 * w + around; ++next) {
          if (cost < cost_[next]) reach(next, cost, {state, paid, true});
        }
      }
    }
  }
  return {};
}

Walk Walks::trace(Index state, Span<double> costs) const {
  Walk walk;
  walk.cost = cost_[state];
  for (; state != kNone; state = labels_[state].previous) {
    walk.pieces.push_back(state / 2);
    const Index camera = pieces_.owner(state / 2);
    if (labels_[state].bridged && (walk.bridge == kNone || costs[camera] > costs[walk.bridge])) {
      walk.bridge = camera;
    }
  }
  return walk;
}

}  // namespace camfence
