#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <queue>
#include <utility>

#include "support.hpp"

namespace camfence {
namespace {

constexpr Index kRoot = Support::kRoot, kTip = Support::kTip;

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
    std::iota(sender_.begin(), sender_.end(), 0);
    busiest_.assign(support.size() / kBlock + 1, span);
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
      const auto is_narrow = [&](Index a) { return support_.arcs[a].amount < threshold_; };
      if (std::count_if(used.begin(), used.end(), is_narrow) <= kFewBreaks) {
        release_narrow(used);
      } else {
        walk_afresh(used);
      }
    }
    return span_;
  }

 private:
  static constexpr Index kRests = -2;  // in sends_: the node's own loop
  static constexpr std::size_t kBreadthFirst = 256;
  static constexpr Index kBlock = 64;
  static constexpr std::ptrdiff_t kFewBreaks = 24;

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

  // Paths that are broken in many places are quicker to replace than to mend.
  void walk_afresh(const std::vector<Index>& used) {
    at_tip_.clear();
    for (const Index a : used) {
      if (head(a) != kTip) sends_[head(a)] = kRests, sender_[head(a)] = head(a);
    }
    if (cursor_threshold_ != threshold_) cursor_ = support_.first, cursor_threshold_ = threshold_;
    ++stamp_;
    for (int path = 0; path < k_; ++path) {
      if (!walk()) unmatched_.push_back(kRoot);
    }
    for (const Index a : used) {
      if (head(a) != kTip && sends_[head(a)] == kRests) match(head(a), kRests);
    }
  }

  // A depth-first search through nodes not yet seen. A node's cursor passes the arcs that can lead
  // nowhere at this threshold.
  bool walk() {
    const auto is_dead = [&](Index u) { return u != kTip && cursor_[u] == support_.first[u + 1]; };
    trail_.clear();
    for (Index u = kRoot, a = cursor_[u]; u != kTip;) {
      if (a == support_.first[u + 1]) {
        if (trail_.empty()) return false;
        u = trail_.back().from, a = trail_.back().arc;
        trail_.pop_back();
      } else if (support_.arcs[a].amount < threshold_ || is_dead(head(a))) {
        cursor_[u] += a == cursor_[u];
        ++a;
      } else if (head(a) != kTip && seen_[head(a)] == stamp_) {
        ++a;
      } else {
        trail_.push_back({u, a});
        u = head(a), a = cursor_[u];
        seen_[u] = stamp_;
      }
    }
    for (const Step step : trail_) match(step.from, step.arc);
    return true;
  }

  // Completes the matching, and returns how long the resting nodes can all rest.
  Amount mend() {
    while (true) {
      match_all();
      const Amount busiest = find_restless();
      if (restless_.empty()) return span_ - busiest;
      for (const Index u : restless_) {
        if (sends_[u] != kRests || rest(u) >= threshold_) continue;
        sends_[u] = sender_[u] = kNone;
        unmatched_.push_back(u);
        match_all();
      }
    }
  }

  void match_all() {
    while (!unmatched_.empty()) {
      control_.poll();
      if (augment(unmatched_.back())) {
        unmatched_.pop_back();
      } else {
        assert(threshold_ > 1);
        threshold_ = lower_threshold(threshold_, widest_refused_);
      }
    }
  }

  // Lists the resting nodes that cannot rest for the threshold, and returns the most that passes
  // through any resting node.
  Amount find_restless() {
    restless_.clear();
    Amount busiest = 0;
    for (Index block = 0; block * kBlock < support_.size(); ++block) {
      Amount& most = busiest_[block];
      if (most <= std::min(busiest, span_ - threshold_)) continue;
      most = 0;
      const Index end = std::min(support_.size(), (block + 1) * kBlock);
      for (Index u = std::max(block * kBlock, kTip + 1); u < end; ++u) {
        const Amount through = sends_[u] == kRests ? through_[u] : 0;
        most = std::max(most, through);
        if (through > 0 && span_ - through < threshold_) restless_.push_back(u);
      }
      busiest = std::max(busiest, most);
    }
    return busiest;
  }

  void match(Index u, Index a) {
    sends_[u] = a;
    if (a == kRests) {
      sender_[u] = u;
      busiest_[u / kBlock] = std::max(busiest_[u / kBlock], through_[u]);
    } else if (head(a) == kTip) {
      at_tip_.push_back(u);
    } else {
      sender_[head(a)] = u;
    }
  }

  // Searches for a chain of nodes, each taking the next one's receiver. Breadth first gives the
  // fewest wake-ups, but would cover the whole site to reach a far receiver, so it soon gives way
  // to heading for one.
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
    const auto expand = [&](Index u) {
      for (Index a = support_.first[u]; a < support_.first[u + 1]; ++a) {
        if (finds_receiver(u, a, head(a), support_.arcs[a].amount)) return true;
      }
      return u != kRoot && finds_receiver(u, kRests, u, rest(u));
    };
    std::size_t at = 0;
    for (; at < queue_.size() && at < kBreadthFirst; ++at) {
      if (expand(queue_[at])) return true;
    }
    const Index goal = nearest_free(origin);
    std::priority_queue<std::pair<Index, Index>> frontier;
    for (std::size_t step = 1;; ++step) {
      if (step % 16384 == 0) control_.poll();
      for (; at < queue_.size(); ++at) frontier.emplace(-std::abs(queue_[at] - goal), queue_[at]);
      if (frontier.empty()) return false;
      const Index u = frontier.top().second;
      frontier.pop();
      if (expand(u)) return true;
    }
  }

  // Nodes are numbered from the end to the start, where the tip is.
  Index nearest_free(Index origin) const {
    const Index size = support_.size();
    const bool tip_is_free = at_tip_.size() < static_cast<std::size_t>(k_);
    for (Index step = 0; step < size; ++step) {
      for (const Index u : {origin - step, origin + step}) {
        if (u >= size ? tip_is_free : u > kTip && sender_[u] == kNone) return u;
      }
    }
    return size;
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
  std::vector<Index> at_tip_, unmatched_, restless_, queue_;
  std::vector<Amount> busiest_;  // for each block of nodes, a bound on `through` of those at rest
  std::vector<std::uint64_t> seen_;
  std::uint64_t stamp_ = 0;
  std::vector<Step> steps_, trail_;
  Buffer<Index> cursor_;
  Amount cursor_threshold_ = 0;
};

}  // namespace

Amount peel_rota(Support& support, int k, Amount span, Amount until, const TakeShift& take,
                 const Control& control) {
  return Rota(support, k, span, control).peel(until, take);
}

}  // namespace camfence
