#include "sweep.hpp"

#include <algorithm>
#include <utility>

#include "chain.hpp"
#include "reach.hpp"

namespace camfence::detail {
namespace {

// How many legs on each side of a dead camera are planned again with it.
constexpr std::size_t kWindow = 3;

class Sweep {
 public:
  Sweep(const Walls& walls, const SweepTerms& terms, const Control& control)
      : walls_(walls),
        terms_(terms),
        control_(control),
        left_(terms.charges),
        awake_(walls.owners()),
        listed_(walls.owners()),
        reach_(walls, terms.backward, awake_, control),
        search_(walls, reach_, control) {
    search_.prices = terms.prices;
    for (Index gate = 0; gate < walls.gates(); ++gate) {
      search_.prices[gate] = walls.ring() ? Box::kFar : 0;
      left_[gate] = Box::kFar;
    }
    for (Index owner = walls.gates(); owner < walls.owners(); ++owner) {
      if (left_[owner] == 0) retire(owner);
    }
  }

  Swept run(const std::function<void(double)>& on_shift) {
    chain_ = search_.barrier();
    for (const Leg& leg : chain_) ++awake_[owner(leg)];
    // The search finds barriers, but it is the flood that vouches for each.
    bool closed = !chain_.empty() && reach_.enter();
    while (closed && work_shift()) {
      on_shift(result_.lifetime);
      closed = mend_all();
    }
    for (Index wall = 0; wall < walls_.size(); ++wall) result_.stranded.push_back(stranded(wall));
    return std::move(result_);
  }

 private:
  Index owner(const Leg& leg) const { return walls_.owner(leg.wall); }
  bool dead(const Leg& leg) const { return left_[owner(leg)] == 0; }

  double stranded(Index wall) const {
    const double left = left_[walls_.owner(wall)];
    if (left == 0 || left == Box::kFar) return 0;
    Index balance = 0;
    for (Index edge = walls_.first_stop(wall); edge <= walls_.last_stop(wall); ++edge) {
      balance += reach_.open(edge) ? 1 : -1;
    }
    return balance < 0 ? left / terms_.charges[walls_.owner(wall)] : 0;
  }

  void retire(Index owner) {
    left_[owner] = 0;
    for (Index wall = walls_.first_wall(owner); wall < walls_.first_wall(owner + 1); ++wall) {
      search_.prices[wall] = Box::kFar;
    }
  }

  // Runs the chain until a camera dies. False if the limit comes first.
  bool work_shift() {
    control_.poll();
    Shifts& shifts = result_.shifts;
    const auto number = static_cast<Index>(shifts.size() + 1);
    const double most = terms_.limit - result_.lifetime;
    double duration = most;
    owners_.clear();
    for (const Leg& leg : chain_) {
      if (leg.wall < walls_.gates() || std::exchange(listed_[owner(leg)], number) == number)
        continue;
      owners_.push_back(owner(leg));
      shifts.cameras.push_back(walls_.camera(owner(leg)));
      duration = std::min(duration, left_[owner(leg)]);
    }
    shifts.offsets.push_back(static_cast<std::int64_t>(shifts.cameras.size()));
    shifts.durations.push_back(duration);
    result_.lifetime += duration;
    if (duration == most) return false;
    for (const Index owner : owners_) {
      left_[owner] -= duration;
      if (left_[owner] <= terms_.dregs) retire(owner);
    }
    return true;
  }

  bool near_bottleneck(std::size_t at) const {
    return std::any_of(chain_.begin() + (at - std::min(at, kWindow)),
                       chain_.begin() + std::min(chain_.size(), at + kWindow + 1),
                       [&](const Leg& leg) { return terms_.scarce[leg.wall]; });
  }

  bool mend_all() {
    for (std::size_t at = 0; at < chain_.size();) {
      if (!dead(chain_[at])) {
        ++at;
      } else if (!mend(at)) {
        return false;
      }
    }
    return true;
  }

  // Replaces the dead leg `at` and its neighbours, in ever wider windows until one closes. Moves
  // `at` back, so that no dead leg comes before it.
  bool mend(std::size_t& at) {
    control_.poll();
    bool turned = false;
    const std::size_t narrowest = terms_.hasty && !near_bottleneck(at) ? 1 : kWindow;
    for (std::size_t window = narrowest;; window *= 3) {
      if (walls_.ring() && (at < window || at + 3 * window >= chain_.size() || window > 9)) {
        // A ring's chain has no ends, so turn it until they are far from the window.
        const std::size_t middle = chain_.size() / 2;
        std::rotate(chain_.begin(), chain_.begin() + (at + chain_.size() - middle) % chain_.size(),
                    chain_.end());
        at = middle;
        turned = true;
      }
      std::size_t first = at - std::min(at, window), last = at;
      for (std::size_t alive = 0; alive < window && last + 1 < chain_.size();) {
        alive = dead(chain_[++last]) ? 0 : alive + 1;
      }
      if (first == 0 && last + 1 == chain_.size()) {
        at = 0;
        return replace(first, last, search_.barrier());
      }
      if (dead(chain_[first]) || dead(chain_[last])) continue;
      Box within;
      bool odd = false;
      for (std::size_t i = first; i <= last; ++i) {
        odd = odd != chain_[i].odd;
        if (chain_[i].wall < walls_.gates()) continue;
        within.include(walls_.box(chain_[i].wall).low);
        within.include(walls_.box(chain_[i].wall).high);
      }
      const auto legs = search_.between(chain_[first].enter, chain_[last].leave, odd, within);
      if (legs.empty()) continue;
      at = turned ? 0 : first;
      return replace(first, last, legs);
    }
  }

  // Wakes the new legs, lets the old ones sleep, and yields the ground that they alone guarded.
  bool replace(std::size_t first, std::size_t last, const std::vector<Leg>& legs) {
    if (legs.empty()) return false;
    const std::vector<Leg> old(chain_.begin() + first, chain_.begin() + last + 1);
    const auto at = chain_.begin() + first;
    if (legs.size() < old.size()) chain_.erase(at + legs.size(), at + old.size());
    if (legs.size() > old.size()) chain_.insert(at + old.size(), legs.size() - old.size(), Leg{});
    std::copy(legs.begin(), legs.end(), chain_.begin() + first);
    for (const Leg& leg : legs) ++awake_[owner(leg)];
    for (const Leg& leg : old) --awake_[owner(leg)];
    for (const Leg& leg : old) {
      if (awake_[owner(leg)] != 0) continue;
      owners_.clear();
      for (const Leg& other : legs) {
        if (other.wall >= walls_.gates() && walls_.box(other.wall).meets(walls_.box(leg.wall))) {
          owners_.push_back(owner(other));
        }
      }
      if (!reach_.release(owner(leg), owners_)) return false;
    }
    return true;
  }

  const Walls& walls_;
  const SweepTerms& terms_;
  const Control& control_;
  std::vector<Leg> chain_;
  std::vector<double> left_;
  std::vector<Index> awake_;   // per owner: its legs in the chain
  std::vector<Index> listed_;  // per owner: the last shift that it worked, from 1
  std::vector<Index> owners_;
  Reach reach_;
  ChainSearch search_;
  Swept result_;
};

}  // namespace

Swept sweep(const Walls& walls, const SweepTerms& terms, const Control& control,
            const std::function<void(double)>& on_shift) {
  return Sweep(walls, terms, control).run(on_shift);
}

}  // namespace camfence::detail
