#include <algorithm>
#include <queue>
#include <utility>

#include "support.hpp"

namespace camfence {
namespace {

constexpr Index kRoot = Support::kRoot, kTip = Support::kTip;

// `widest_refused` is the widest arc that the last threshold shut out.
Amount lower_threshold(Amount threshold, Amount widest_refused) {
  return std::max<Amount>(1, std::min(threshold - threshold / 3, widest_refused));
}

// One path at a time, by depth-first search. Arcs only narrow, so a dead end stays one until the
// threshold falls. The search itself reads one small array, which stays in the cache; all other
// work is done on a whole path at once, where the loads do not wait for each other.
class PathPeeler {
 public:
  explicit PathPeeler(Support& support)
      : support_(support),
        next_(support.size()),
        arc_(support.size()),
        trail_(support.size()),
        taken_(support.size()) {}

  Amount peel(Amount span, Amount until, const TakeShift& take, const Control& control) {
    std::vector<std::vector<Index>> paths(1);
    for (threshold_ = span; span > until;) {
      widest_refused_ = 0;
      std::fill(next_.begin(), next_.end(), kUnchosen);
      next_[kTip] = kNone;
      while (span > until) {
        control.poll();
        const std::size_t depth = search();
        if (depth == 0) break;
        paths[0].resize(depth - 1);
        for (std::size_t i = 1; i < depth; ++i) paths[0][i - 1] = support_.rank[trail_[i]];
        const Amount amount = subtract(depth, span);
        take(amount, paths);
        span -= amount;
      }
      threshold_ = lower_threshold(threshold_, widest_refused_);
    }
    return span;
  }

 private:
  static constexpr Index kUnchosen = -2;  // in next_, where kNone marks a dead end

  void choose(Index u, Index a) {
    const Index end = support_.first[u + 1];
    for (; a < end && support_.arcs[a].amount < threshold_; ++a) {
      widest_refused_ = std::max(widest_refused_, support_.arcs[a].amount);
    }
    arc_[u] = a;
    next_[u] = a < end ? support_.arcs[a].to : kNone;
  }

  // Leaves a path from the root in the trail, and returns its length, or 0 if there is none.
  std::size_t search() {
    const Index* const next = next_.data();
    Index* const trail = trail_.data();
    std::size_t depth = 0;
    for (Index u = kRoot;;) {
      for (; next[u] >= 0; u = next[u]) trail[depth++] = u;
      if (u == kTip) return depth;
      if (next[u] == kUnchosen) {
        choose(u, support_.first[u]);
      } else if (depth == 0) {
        return 0;
      } else {
        u = trail[--depth];
        choose(u, arc_[u] + 1);
      }
    }
  }

  Amount subtract(std::size_t depth, Amount amount) {
    Support::Arc* const arcs = support_.arcs.data();
    for (std::size_t i = 0; i < depth; ++i) {
      taken_[i] = arc_[trail_[i]];
      amount = std::min(amount, arcs[taken_[i]].amount);
    }
    std::size_t narrow = 0;
    for (std::size_t i = 0; i < depth; ++i) {
      trail_[narrow] = trail_[i];
      narrow += (arcs[taken_[i]].amount -= amount) < threshold_;
    }
    for (std::size_t i = 0; i < narrow; ++i) detail::prefetch(&support_.first[trail_[i] + 1]);
    for (std::size_t i = 0; i < narrow; ++i) choose(trail_[i], arc_[trail_[i]]);
    return amount;
  }

  Support& support_;
  Buffer<Index> next_, arc_;  // each node's chosen arc, and where it leads
  Buffer<Index> trail_, taken_;
  Amount threshold_ = 0, widest_refused_ = 0;
};

// k paths at a time, after Birkhoff and von Neumann. Give each node a loop that carries the time
// it may still rest, span - through. Every node then sends and receives `span` (the root and the
// tip k times that), so some choice of arcs and loops has each node send one and receive one (the
// root and the tip k). The chosen arcs are k disjoint paths that miss no camera which can no longer
// rest. The choice is a bipartite matching, mended after each shift, so most cameras stay awake.
class Rota {
 public:
  Rota(Support& support, int k, Amount span, const Control& control)
      : support_(support),
        control_(control),
        k_(k),
        span_(span),
        threshold_(span),
        through_(support.size(), 0),
        sends_(support.size(), kRests),
        sender_(support.size()),
        seen_(support.size(), 0),
        steps_(support.size()) {
    for (const Support::Arc& arc : support.arcs) through_[arc.to] += arc.amount;
    for (Index u = 0; u < support.size(); ++u) {
      sender_[u] = u;
      if (u > kTip && through_[u] > 0) busiest_.emplace(through_[u], u);
    }
    unmatched_.assign(k, kRoot);
  }

  Amount peel(Amount until, const TakeShift& take) {
    std::vector<std::vector<Index>> paths(k_);
    std::vector<Index> used;
    while (span_ > until) {
      Amount amount = mend();
      used.clear();
      std::size_t path = 0;
      for (Index root = support_.first[kRoot]; root < support_.first[kRoot + 1]; ++root) {
        if (sender_[head(root)] != kRoot) continue;
        paths[path].clear();
        for (Index a = root;; a = sends_[head(a)]) {
          used.push_back(a);
          amount = std::min(amount, support_.arcs[a].amount);
          if (head(a) == kTip) break;
          paths[path].push_back(support_.rank[head(a)]);
        }
        ++path;
      }
      take(amount, paths);
      span_ -= amount;
      for (const Index a : used) {
        support_.arcs[a].amount -= amount;
        through_[head(a)] -= amount;
      }
      release_narrow(used);
    }
    return span_;
  }

 private:
  static constexpr Index kRests = -2;  // in sends_: the node's own loop

  struct Step {
    Index from, arc;  // `from` would take this node's receiver, by that arc
  };

  Index head(Index a) const { return support_.arcs[a].to; }
  Amount rest(Index u) const { return span_ - through_[u]; }

  void release_narrow(const std::vector<Index>& used) {
    Index tail = kRoot;
    for (const Index a : used) {
      const Index to = head(a);
      if (support_.arcs[a].amount < threshold_) {
        if (to == kTip) {
          at_tip_.erase(std::find(at_tip_.begin(), at_tip_.end(), tail));
        } else {
          sender_[to] = kNone;
        }
        if (tail != kRoot && sender_[tail] == kNone && rest(tail) >= threshold_) {
          match(tail, kRests);
        } else {
          sends_[tail] = kNone;
          unmatched_.push_back(tail);
        }
      }
      tail = to == kTip ? kRoot : to;
    }
  }

  // Completes the matching, and returns how long the resting nodes can all rest.
  Amount mend() {
    while (true) {
      while (!unmatched_.empty()) {
        control_.poll();
        if (augment(unmatched_.back())) {
          unmatched_.pop_back();
        } else {
          assert(threshold_ > 1);
          threshold_ = lower_threshold(threshold_, widest_refused_);
        }
      }
      // A node is listed afresh whenever it comes to rest, so stale entries can go.
      const auto stale = [&](std::pair<Amount, Index> entry) {
        return sends_[entry.second] != kRests || through_[entry.second] != entry.first;
      };
      while (!busiest_.empty() && stale(busiest_.top())) busiest_.pop();
      if (busiest_.empty()) return span_;
      const Index u = busiest_.top().second;
      if (rest(u) >= threshold_) return rest(u);
      sends_[u] = sender_[u] = kNone;
      unmatched_.push_back(u);
    }
  }

  void match(Index u, Index a) {
    sends_[u] = a;
    if (a == kRests) {
      sender_[u] = u;
      if (through_[u] > 0) busiest_.emplace(through_[u], u);
    } else if (head(a) == kTip) {
      at_tip_.push_back(u);
    } else {
      sender_[head(a)] = u;
    }
  }

  // A breadth-first search for a chain of nodes, each taking the next one's receiver.
  bool augment(Index origin) {
    seen_[origin] = ++stamp_;
    queue_.assign(1, origin);
    widest_refused_ = 0;
    const auto displace = [&](Index holder, Index u, Index a) {
      if (seen_[holder] == stamp_) return;
      seen_[holder] = stamp_;
      steps_[holder] = {u, a};
      queue_.push_back(holder);
    };
    const auto finds_receiver = [&](Index u, Index a, Index to, Amount amount) {
      if (amount < threshold_) {
        widest_refused_ = std::max(widest_refused_, amount);
      } else if (to == kTip ? at_tip_.size() < static_cast<std::size_t>(k_)
                            : sender_[to] == kNone) {
        shift_along(origin, u, a);
        return true;
      } else if (to == kTip) {
        for (const Index holder : at_tip_) displace(holder, u, a);
      } else {
        displace(sender_[to], u, a);
      }
      return false;
    };
    for (std::size_t at = 0; at < queue_.size(); ++at) {
      const Index u = queue_[at];
      for (Index a = support_.first[u]; a < support_.first[u + 1]; ++a) {
        if (finds_receiver(u, a, head(a), support_.arcs[a].amount)) return true;
      }
      if (u != kRoot && finds_receiver(u, kRests, u, rest(u))) return true;
    }
    return false;
  }

  void shift_along(Index origin, Index u, Index a) {
    while (u != origin) {
      const Step step = steps_[u];
      if (step.arc != kRests && head(step.arc) == kTip) {
        at_tip_.erase(std::find(at_tip_.begin(), at_tip_.end(), u));
      }
      match(u, a);
      u = step.from;
      a = step.arc;
    }
    match(u, a);
  }

  Support& support_;
  const Control& control_;
  const int k_;
  Amount span_, threshold_, widest_refused_ = 0;
  std::vector<Amount> through_;
  std::vector<Index> sends_, sender_;  // each node's chosen arc, and who has chosen the node
  std::vector<Index> at_tip_, unmatched_, queue_;
  std::priority_queue<std::pair<Amount, Index>> busiest_;  // resting nodes, by `through`
  std::vector<std::uint64_t> seen_;
  std::uint64_t stamp_ = 0;
  std::vector<Step> steps_;
};

}  // namespace

Amount peel(Support& support, int k, Amount span, Amount until, const TakeShift& take,
            const Control& control) {
  if (span <= until) return span;
  if (k == 1) return PathPeeler(support).peel(span, until, take, control);
  return Rota(support, k, span, control).peel(until, take);
}

}  // namespace camfence
