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
  static constexpr Index kAhead = 512;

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
      for (; next[u] >= 0; u = next[u]) {
        trail[depth++] = u;
        // Nodes are numbered along the site, so on a narrow one the way ahead lies just beyond.
        for (Index line = 0; line < 4; ++line) detail::prefetch(next + u + kAhead + 16 * line);
      }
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

}  // namespace

Amount peel(Support& support, int k, Amount span, Amount until, const TakeShift& take,
            const Control& control) {
  if (span <= until) return span;
  if (k == 1) return PathPeeler(support).peel(span, until, take, control);
  return peel_rota(support, k, span, until, take, control);
}

}  // namespace camfence
