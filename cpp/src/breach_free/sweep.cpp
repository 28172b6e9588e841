#include "sweep.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "chain.hpp"
#include "reachable.hpp"

namespace camfence::detail {
namespace {

// How many subcurves on each side of a dead camera are planned again with it.
constexpr std::size_t kWindow = 3;
// How many beyond those may take over what a camera guarded. If the right one is missed, the flood
// gives up its whole footprint.
constexpr std::size_t kNearGuards = 16;
// With a handover, a camera that is running costs this share of its price.
constexpr double kStayPrice = 0.3;
// How many times dearer a camera is when another barrier has it, and for each time it was taken.
constexpr double kTakenPrice = 1e5, kContestedPrice = 10;
constexpr int kMostContests = 12;

using Chain = std::vector<Subcurve>;

// A backward sweep meets a camera's last shift first, so it cannot charge standby as it goes. It
// gives the camera a budget then, for a sweep that reaches its limit; if it ends sooner, less is
// drawn. Its own ledger runs in reverse time, and takes shifts and handovers from those budgets.
bool works_to_budgets(const SweepOptions& options) {
  return options.backward && !options.ledger.power().is_free();
}

Ledger ledger_for(const SweepOptions& options) {
  if (!works_to_budgets(options)) return options.ledger;
  return Ledger(std::vector<double>(options.ledger.camera_count()),
                {0, options.ledger.power().handover});
}

class Sweep {
 public:
  Sweep(const Arrangement& arrangement, const Past& past, const SweepOptions& options,
        const Control& control)
      : arrangement_(arrangement),
        options_(options),
        control_(control),
        chains_(options.k),
        ledger_(ledger_for(options)),
        retired_(arrangement.owners()),
        awake_(arrangement.owners()),
        listed_(arrangement.owners()),
        reachable_(arrangement, options.backward, awake_, control),
        search_(arrangement, reachable_, options.pieces, control) {
    result_.lifetime = options.start;
    for (Index gate = 0; gate < arrangement.gates(); ++gate) {
      search_.set_price(gate, arrangement.ring() ? Box::kFar : 0);
    }
    if (past.held() != nullptr) {
      options.backward ? reachable_.keep_off(*past.held()) : reachable_.inherit(*past.held());
    }
    // A solid's curves keep the price of 0.
    for (Index owner = arrangement.gates(); owner < arrangement.owners(); ++owner) {
      if (!is_camera(owner)) awake_[owner] = 1;
    }
    review_all();
    result_.shifts.k = options.k;
    // The search finds barriers, but it is the flood that vouches for each.
    const bool resumed = !options.backward && past.held() != nullptr;
    crossed_ = !plan_chains(chains_);
    const std::vector<Index> first = owners_of(chains_);
    for (const Index owner : first) ++awake_[owner];
    crossed_ =
        crossed_ || !(resumed ? reachable_.change_guard(past.guards(), first) : reachable_.enter());
  }

  SweepResult run(const std::function<void(double)>& on_shift) {
    bool more = !crossed_;
    while (more) {
      more = run_shift();
      if (!more) break;
      on_shift(result_.lifetime);
      if (result_.lifetime >= options_.pause.value_or(Box::kFar) || !mend_chains()) break;
    }
    if (options_.pause && more && !crossed_) {
      result_.rim = reachable_.rim();
      Ledger& left = result_.ledger.emplace(ledger_);
      for (Index owner = arrangement_.gates(); owner < arrangement_.owners(); ++owner) {
        if (is_camera(owner) && (retired_[owner] != 0 || (awake_[owner] == 0 && buried(owner)))) {
          left.fail(arrangement_.camera(owner));
        }
      }
    }
    for (Index curve = 0; curve < arrangement_.size(); ++curve)
      result_.stranded.push_back(stranded(curve));
    return std::move(result_);
  }

 private:
  bool is_camera(Index owner, Index camera) const {
    return owner >= arrangement_.gates() && camera < options_.first_solid;
  }
  bool is_camera(Index owner) const { return is_camera(owner, arrangement_.camera(owner)); }
  bool dead(const Subcurve& subcurve) const { return retired_[subcurve.owner] != 0; }
  bool broken(const Chain& chain) const {
    return chain.empty() || std::any_of(chain.begin(), chain.end(),
                                        [&](const Subcurve& subcurve) { return dead(subcurve); });
  }
  bool awaits_budget(Index owner) const { return has_budgets_ && listed_[owner] == 0; }
  // How long it could serve from now.
  double lasts(Index owner) const {
    if (!is_camera(owner)) return Box::kFar;
    if (retired_[owner] != 0) return 0;
    const Index camera = arrangement_.camera(owner);
    return awaits_budget(owner) ? options_.ledger.budget(camera, options_.limit - result_.lifetime)
                                : ledger_.endurance(camera);
  }
  bool fit(Index owner) const {
    const double left = lasts(owner);
    return left > 0 && left >= ledger_.shortest_shift();
  }

  // Once for each subcurve, without the gates.
  std::vector<Index> owners_of(const std::vector<Chain>& chains) const {
    std::vector<Index> owners;
    for (const Chain& chain : chains) {
      for (const Subcurve& subcurve : chain) {
        if (subcurve.curve >= arrangement_.gates()) owners.push_back(subcurve.owner);
      }
    }
    return owners;
  }

  double stranded(Index curve) const {
    const double left = lasts(arrangement_.owner(curve));
    if (left <= 0 || left == Box::kFar) return 0;
    Index balance = 0;
    for (Index edge = arrangement_.first_vertex(curve); edge <= arrangement_.last_vertex(curve);
         ++edge) {
      balance += reachable_.open(edge) ? 1 : -1;
    }
    return balance < 0 ? left / options_.charge(arrangement_.camera(arrangement_.owner(curve))) : 0;
  }

  // Whether next to nothing of its curves is open.
  bool buried(Index owner) const {
    constexpr Index kOneIn = 16;
    const Index first = arrangement_.first_vertex(arrangement_.first_curve(owner));
    const Index last = arrangement_.first_vertex(arrangement_.first_curve(owner + 1));
    Index open = 0;
    for (Index edge = first; edge < last; ++edge) open += reachable_.open(edge) ? 1 : 0;
    return open < (last - first) / kOneIn;
  }

  // Sets a camera's price to `factor` times what it is worth now. Infinity rules it out.
  void reprice(Index owner, double factor = 1) {
    if (!is_camera(owner)) return;
    if (ledger_.power().handover > 0 && ledger_.is_awake(arrangement_.camera(owner))) {
      factor *= kStayPrice;
    }
    if (options_.urgency > 0) {
      const double to_go = options_.limit - result_.lifetime, left = lasts(owner);
      factor *= std::exp(-options_.urgency * (left < to_go ? std::max(left, 0.0) / to_go : 1));
    }
    const bool out = factor == Box::kFar || !fit(owner);
    for (Index curve = arrangement_.first_curve(owner); curve < arrangement_.first_curve(owner + 1);
         ++curve) {
      search_.set_price(curve, out ? Box::kFar : options_.prices[curve] * factor);
    }
  }
  void reprice(const Chain& chain, double factor) {
    for (const Subcurve& subcurve : chain) reprice(subcurve.owner, factor);
  }

  void retire(Index owner) {
    retired_[owner] = 1;
    reprice(owner);
  }

  // Retires every camera that will never manage the shortest shift, and prices the rest.
  void review_all() {
    for (Index owner = arrangement_.gates(); owner < arrangement_.owners(); ++owner) {
      // A budget grows as the sweep goes on, since the camera has less time to wait.
      if (!awaits_budget(owner) && !fit(owner)) retired_[owner] = 1;
      reprice(owner);
    }
  }

  // Runs the chains until a camera dies or the slice is over. False if the limit comes first.
  bool run_shift() {
    control_.poll();
    const double now = result_.lifetime, most = options_.limit - now;
    if (most < ledger_.shortest_shift()) return false;
    ++shift_;
    double duration = std::min(most, std::max(slice_ends_ - now, ledger_.shortest_shift()));
    Shifts& shifts = result_.shifts;
    owners_.clear();
    for (const Chain& chain : chains_) {
      for (const Subcurve& subcurve : chain) {
        const Index member = subcurve.owner;
        if (!is_camera(member, subcurve.camera) || listed_[member] == shift_) continue;
        if (awaits_budget(member)) ledger_.measure(subcurve.camera, lasts(member));
        listed_[member] = shift_;
        owners_.push_back(member);
        shifts.cameras.push_back(subcurve.camera);
      }
      shifts.offsets.push_back(static_cast<std::int64_t>(shifts.cameras.size()));
    }
    const Span<Index> members(shifts.cameras.data() + shifts.cameras.size() - owners_.size(),
                              owners_.size());
    duration = std::min(duration, ledger_.least_endurance(members));
    shifts.durations.push_back(duration);
    ledger_.serve(members, duration);
    for (std::size_t i = 0; duration < most && i < members.size(); ++i) {
      if (ledger_.endurance(members[i]) <= options_.retire_threshold) retire(owners_[i]);
    }
    if (options_.slice < Box::kFar) merge_repeat();
    result_.lifetime += duration;
    if (duration == most) return false;
    if (!ledger_.power().is_free() || options_.urgency > 0) review_all();
    return true;
  }

  // Joins the last shift to the one before, if they have the same cameras.
  void merge_repeat() {
    std::vector<Index> members = owners_;
    std::sort(members.begin(), members.end());
    Shifts& shifts = result_.shifts;
    if (members == last_members_ && shifts.durations.size() > 1) {
      const double duration = shifts.durations.back();
      shifts.durations.pop_back();
      shifts.prolong(duration);
      shifts.offsets.resize(shifts.offsets.size() - chains_.size());
      shifts.cameras.resize(shifts.offsets.back());
    }
    last_members_ = std::move(members);
  }

  // Readies the chains for the next shift. False if there is none.
  bool mend_chains() {
    if (chains_.size() == 1) return reroute_all(chains_[0]);
    if (result_.lifetime >= slice_ends_) {
      slice_ends_ = result_.lifetime + options_.slice;
      if (replan(std::vector<Chain>(chains_.size()))) return true;
      if (crossed_) return false;
    }
    bool mended = true;
    for (const Chain& chain : chains_) reprice(chain, Box::kFar);
    for (Chain& chain : chains_) {
      if (!mended || !broken(chain)) continue;
      reprice(chain, 1);
      mended = reroute_all(chain);
      reprice(chain, Box::kFar);
    }
    for (const Chain& chain : chains_) reprice(chain, 1);
    return mended || (!crossed_ && replan(chains_));
  }

  // Changes over to these chains, once the broken ones are planned again.
  bool replan(std::vector<Chain> chains) {
    if (!plan_chains(chains)) return false;
    const std::vector<Index> before = owners_of(chains_), after = owners_of(chains);
    chains_ = std::move(chains);
    for (const Index owner : after) ++awake_[owner];
    for (const Index owner : before) --awake_[owner];
    crossed_ = !reachable_.change_guard(before, after);
    return !crossed_;
  }

  // Finds a whole barrier for each broken chain, so that no two share a camera. One that the others
  // block takes cameras from them, and they look again. Each such contest makes its cameras dearer.
  bool plan_chains(std::vector<Chain>& chains) {
    for (Chain& chain : chains) {
      if (broken(chain)) chain.clear();
    }
    std::map<Index, double> contested;
    const auto search = [&](double taken_price, double won_price) {
      const std::vector<Index> taken = owners_of(chains);
      for (const auto& [owner, price] : contested) reprice(owner, price);
      for (const Index owner : taken) {
        const auto won = contested.find(owner);
        reprice(owner, won == contested.end() ? taken_price : won_price * won->second);
      }
      Chain found = search_.barrier();
      for (const auto& entry : contested) reprice(entry.first);
      for (const Index owner : taken) reprice(owner);
      return found;
    };
    for (int contests = 0;;) {
      const auto vacant = std::find_if(chains.begin(), chains.end(),
                                       [](const Chain& chain) { return chain.empty(); });
      if (vacant == chains.end()) return true;
      Chain found = search(Box::kFar, Box::kFar);
      if (found.empty()) {
        if (chains.size() == 1 || ++contests > kMostContests) return false;
        found = search(kTakenPrice, Box::kFar);
        if (found.empty() && !contested.empty()) found = search(kTakenPrice, kTakenPrice);
        if (found.empty()) return false;
        evict(chains, found, contested);
      }
      *vacant = std::move(found);
    }
  }

  // Clears the chains that share a camera with `winner`.
  void evict(std::vector<Chain>& chains, const Chain& winner,
             std::map<Index, double>& contested) const {
    std::vector<Index> won = owners_of({winner});
    std::sort(won.begin(), won.end());
    for (Chain& chain : chains) {
      for (const Index member : owners_of({chain})) {
        if (!is_camera(member) || !std::binary_search(won.begin(), won.end(), member)) continue;
        contested.try_emplace(member, 1).first->second *= kContestedPrice;
        chain.clear();
      }
    }
  }

  bool near_bottleneck(const Chain& chain, std::size_t at) const {
    return std::any_of(
        chain.begin() + (at - std::min(at, kWindow)),
        chain.begin() + std::min(chain.size(), at + kWindow + 1),
        [&](const Subcurve& subcurve) { return options_.in_bottleneck[subcurve.curve]; });
  }

  // A long site's chain is not in the cache, so each reroute is readied during the one before.
  void prefetch_next_window(const Chain& chain, std::size_t at) const {
    at += kWindow + 1;
    while (at < chain.size() && !dead(chain[at])) ++at;
    if (at + kWindow >= chain.size()) return;
    for (std::size_t i = at - kWindow; i <= at + kWindow; ++i) search_.prefetch(chain[i]);
  }

  bool reroute_all(Chain& chain) {
    for (std::size_t at = 0; at < chain.size();) {
      if (!dead(chain[at])) {
        ++at;
        continue;
      }
      prefetch_next_window(chain, at);
      if (!reroute(chain, at)) return false;
    }
    return true;
  }

  // Replaces the dead subcurve `at` and its neighbours, in ever wider windows until one closes.
  // Moves `at` back, so that no dead subcurve comes before it.
  bool reroute(Chain& chain, std::size_t& at) {
    control_.poll();
    bool turned = false;
    const bool has_slack =
        !options_.narrow_from.empty() && result_.lifetime > options_.narrow_from[chain[at].curve];
    const std::size_t narrowest = has_slack && !near_bottleneck(chain, at) ? 1 : kWindow;
    for (std::size_t window = narrowest;; window *= 3) {
      if (arrangement_.ring() && (at < window || at + 3 * window >= chain.size() || window > 9)) {
        // A ring's chain has no ends, so turn it until they are far from the window.
        const std::size_t middle = chain.size() / 2;
        std::rotate(chain.begin(), chain.begin() + (at + chain.size() - middle) % chain.size(),
                    chain.end());
        at = middle;
        turned = true;
      }
      std::size_t first = at - std::min(at, window), last = at;
      for (std::size_t alive = 0; alive < window && last + 1 < chain.size();) {
        alive = dead(chain[++last]) ? 0 : alive + 1;
      }
      if (first == 0 && last + 1 == chain.size()) {
        at = 0;
        return replace(chain, first, last, search_.barrier());
      }
      if (dead(chain[first]) || dead(chain[last])) continue;
      Box within;
      bool odd = false;
      for (std::size_t i = first; i <= last; ++i) {
        odd = odd != chain[i].odd;
        if (chain[i].curve < arrangement_.gates()) continue;
        within.include(arrangement_.box(chain[i].curve).low);
        within.include(arrangement_.box(chain[i].curve).high);
      }
      const auto subcurves = search_.between(chain[first].enter, chain[last].leave, odd, within);
      if (subcurves.empty()) continue;
      at = turned ? 0 : first;
      return replace(chain, first, last, subcurves);
    }
  }

  // Wakes the new subcurves, lets the old ones sleep, and yields the ground that they alone
  // guarded.
  bool replace(Chain& chain, std::size_t first, std::size_t last, const Chain& subcurves) {
    if (subcurves.empty()) return false;
    const Chain old(chain.begin() + first, chain.begin() + last + 1);
    const auto at = chain.begin() + first;
    if (subcurves.size() < old.size()) chain.erase(at + subcurves.size(), at + old.size());
    if (subcurves.size() > old.size())
      chain.insert(at + old.size(), subcurves.size() - old.size(), Subcurve{});
    std::copy(subcurves.begin(), subcurves.end(), chain.begin() + first);
    for (const Subcurve& subcurve : subcurves) ++awake_[subcurve.owner];
    for (const Subcurve& subcurve : old) --awake_[subcurve.owner];
    std::vector<Index> replaced;
    for (const Subcurve& subcurve : old) replaced.push_back(subcurve.owner);
    crossed_ = !reachable_.change_guard(replaced, owners_near(chain, first, subcurves.size()));
    return !crossed_;
  }

  // Those of `count` subcurves from `first`, and then those on either side, without the gates.
  std::vector<Index> owners_near(const Chain& chain, std::size_t first, std::size_t count) const {
    std::vector<Index> owners;
    const auto add = [&](std::size_t at) {
      const Subcurve& subcurve = chain[at % chain.size()];  // a ring's chain wraps round
      if (subcurve.curve >= arrangement_.gates()) owners.push_back(subcurve.owner);
    };
    for (std::size_t i = 0; i < count; ++i) add(first + i);
    for (std::size_t i = 0; i < std::min(kNearGuards, (chain.size() - count + 1) / 2); ++i) {
      add(first + chain.size() - 1 - i);
      add(first + count + i);
    }
    return owners;
  }

  const Arrangement& arrangement_;
  const SweepOptions& options_;
  const Control& control_;
  std::vector<Chain> chains_;
  Ledger ledger_;
  bool has_budgets_ = works_to_budgets(options_);
  std::vector<char> retired_;  // per owner: it has too little left to be of use
  std::vector<Index> awake_;   // per owner: its subcurves in the chains
  std::vector<Index> listed_;  // per owner: the last shift that it worked, from 1
  std::vector<Index> owners_, last_members_;
  Index shift_ = 0;
  double slice_ends_ = options_.slice;
  bool crossed_ = false;  // the chains do not hold the intruder, which ends the sweep
  ReachableRegion reachable_;
  ChainSearch search_;
  SweepResult result_;
};

}  // namespace

SweepResult sweep(const Arrangement& arrangement, const Past& past, const SweepOptions& options,
                  const Control& control, const std::function<void(double)>& on_shift) {
  return Sweep(arrangement, past, options, control).run(on_shift);
}

}  // namespace camfence::detail
