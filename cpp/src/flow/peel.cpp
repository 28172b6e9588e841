#include <algorithm>

#include "support.hpp"

namespace camfence {
namespace {

constexpr Index kRoot = Support::kRoot, kTip = Support::kTip;

// One path at a time, by depth-first search. Arcs only narrow, so a dead end stays one until the
// threshold falls. The search itself reads one small array, which stays in the cache; all other
// work is done on a whole path at once, where the loads do not wait for each other.
class PathPeeler {
 public:
  explicit PathPeeler(Support& support)
      : support_(support),
        next_(support.size() + kAhead + 64),
        forks_(support.size()),
        trail_(support.size()) {}

  Amount peel(Amount span, Amount until, const TakeShift& take, const Control& control) {
    std::vector<std::vector<Index>> paths(1);
    for (threshold_ = span; span > until;) {
      begin_round();
      while (span > until) {
        control.poll();
        const std::size_t depth = search();
        if (depth == 0) break;
        const Amount amount = subtract(depth, span, paths[0]);
        take(amount, paths);
        span -= amount;
      }
      if (took_any_) end_round();
      threshold_ = lower_threshold(threshold_, widest_refused_);
    }
    return span;
  }

 private:
  static constexpr Index kUnchosen = -2;  // in next_, where kNone marks a dead end
  static constexpr Index kAhead = 512;

  // A node and its chosen arc, whose amount is kept here rather than in the support.
  struct Fork {
    Amount amount;
    Index arc, end, rank;
  };

  // One pass in order beats choosing on arrival, once a round is likely to reach most nodes.
  void begin_round() {
    const bool is_busy = choices_ > static_cast<std::size_t>(support_.size()) / 4;
    choices_ = 0;
    widest_refused_ = 0;
    took_any_ = false;
    std::fill(next_.begin(), next_.end(), kUnchosen);
    for (Index u = 0; is_busy && u < support_.size(); ++u) choose_first(u);
    next_[kTip] = kNone;
  }

  void end_round() {
    for (Index u = 0; u < support_.size(); ++u) {
      if (next_[u] >= 0) support_.arcs[forks_[u].arc].amount = forks_[u].amount;
    }
  }

  void choose_first(Index u) {
    forks_[u] = {0, support_.first[u], support_.first[u + 1], support_.rank[u]};
    choose(u);
  }

  void choose_another(Index u) {
    Fork& fork = forks_[u];
    support_.arcs[fork.arc++].amount = fork.amount;
    if (fork.amount < threshold_) widest_refused_ = std::max(widest_refused_, fork.amount);
    choose(u);
  }

  void choose(Index u) {
    ++choices_;
    Fork& fork = forks_[u];
    for (; fork.arc < fork.end; ++fork.arc) {
      const Support::Arc arc = support_.arcs[fork.arc];
      if (arc.amount >= threshold_) {
        fork.amount = arc.amount;
        next_[u] = arc.to;
        return;
      }
      widest_refused_ = std::max(widest_refused_, arc.amount);
    }
    next_[u] = kNone;
  }

  // Leaves a path from the root in the trail, and returns its length, or 0 if there is none.
  std::size_t search() {
    const Index* const next = next_.data();
    Index* const trail = trail_.data();
    std::size_t depth = 0;
    for (Index u = kRoot;;) {
      for (; next[u] >= 0; u = next[u]) {
        trail[depth++] = u;
        detail::prefetch(&forks_[u]);
        // Nodes are numbered along the site, so on a narrow one the way ahead lies just beyond.
        for (Index line = 0; line < 4; ++line) detail::prefetch(next + u + kAhead + 16 * line);
      }
      if (u == kTip) return depth;
      if (next[u] == kUnchosen) {
        choose_first(u);
      } else if (depth == 0) {
        return 0;
      } else {
        u = trail[--depth];
        choose_another(u);
      }
    }
  }

  Amount subtract(std::size_t depth, Amount amount, std::vector<Index>& path) {
    took_any_ = true;
    path.resize(depth - 1);
    amount = std::min(amount, forks_[kRoot].amount);
    for (std::size_t i = 1; i < depth; ++i) {
      const Fork& fork = forks_[trail_[i]];
      amount = std::min(amount, fork.amount);
      path[i - 1] = fork.rank;
    }
    std::size_t narrow = 0;
    for (std::size_t i = 0; i < depth; ++i) {
      const Index u = trail_[narrow] = trail_[i];
      narrow += (forks_[u].amount -= amount) < threshold_;
    }
    for (std::size_t i = 0; i < narrow; ++i) {
      detail::prefetch(&support_.arcs[forks_[trail_[std::min(i + 12, narrow - 1)]].arc]);
      choose_another(trail_[i]);
    }
    return amount;
  }

  Support& support_;
  Buffer<Index> next_;  // where each node's chosen arc leads
  Buffer<Fork> forks_;
  Buffer<Index> trail_;
  Amount threshold_ = 0, widest_refused_ = 0;
  std::size_t choices_ = 0;
  bool took_any_ = false;
};

}  // namespace

Amount peel(Support& support, int k, Amount span, Amount until, const TakeShift& take,
            const Control& control) {
  if (span <= until) return span;
  if (k == 1) return PathPeeler(support).peel(span, until, take, control);
  return peel_rota(support, k, span, until, take, control);
}

}  // namespace camfence
