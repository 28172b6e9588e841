// The site is cut into stretches, which work towards a common target, every other one at a time.
// Each sees a margin on both sides, and takes what lies beyond for the start and the end. That can
// only hide a cut, so the lifetime is measured on the whole site, and the stretches grow if it did.
#include <algorithm>
#include <atomic>
#include <cmath>
#include <random>
#include <stdexcept>

#include "aiming/elastic_flow.hpp"
#include "camfence/aiming.hpp"
#include "camfence/schedule.hpp"
#include "parallel.hpp"

#include "tolerances.hpp"

namespace camfence {
namespace {

using Amount = ElasticFlow::Amount;

constexpr double kMarginWidths = 0.3, kMarginReaches = 2.5;  // a margin is the longer of these
constexpr double kHubReaches = 0.6;  // the length of site that one hub of the bypass serves
constexpr Index kNearHubs = 3;
constexpr unsigned kFarOdds = 2;  // how much likelier a move is near a shortfall than elsewhere
// The last round's ambition is at least the first of these, and the second over the rounds.
constexpr double kLastAmbition = 0.02, kHurriedAmbition = 0.3;
constexpr double kLeastBatteries = 4;  // a shorter lifetime has as much ambition as this one
constexpr double kHeat = 1;            // the temperature, in batteries, for an ambition of 1
constexpr double kTradeHeat = 0.2;  // the temperature at which trading starts, in prices of a turn
constexpr std::int64_t kTradePatience = 500;  // steps for a trade that turns no camera back
constexpr double kPriceStep = 1.001;
// One trade in so many moves a turned camera, and one of those in so many turns it back.
constexpr unsigned kTurnedOdds = 3, kBackOdds = 4;
constexpr std::int64_t kHasty = 3'000;  // steps to turn a camera back, if there is only one pass
constexpr Amount kAnyCost = Amount{1} << 61;

// Cameras from `first` up to `past` may turn, and those from `low` up to `high` are seen.
struct Stretch {
  Index low, first, past, high;
};

std::vector<Stretch> stretches_of(const AimingProblem& problem, double scale) {
  const Span<double> along = problem.along;
  const auto size = static_cast<Index>(along.size());
  const double margin =
      scale * std::max(kMarginWidths * problem.width, kMarginReaches * problem.reach);
  const double length = along[size - 1] - along[0];
  // Fours, so that each half of them shares out evenly between two threads.
  const double count = 4 * std::floor(std::min<double>(length / margin / 10 + 0.6, size));
  if (count == 0) return {{0, 0, size, size}};
  const auto at = [&](double metres) {
    return static_cast<Index>(std::lower_bound(along.begin(), along.end(), along[0] + metres) -
                              along.begin());
  };
  std::vector<Stretch> stretches;
  for (int i = 0; i < count; ++i) {
    const double from = length * i / count, to = length * (i + 1) / count;
    stretches.push_back(
        {at(from - margin), at(from), i + 1 < count ? at(to) : size, at(to + margin)});
  }
  return stretches;
}

// A stretch's flow. k barriers last for `target` just if it costs nothing.
class Window {
 public:
  Window(const OptionTable& table, const AimingProblem& problem, Stretch stretch,
         std::vector<Index> chosen, double target, const Control& control)
      : table_(table),
        stretch_(stretch),
        chosen_(std::move(chosen)),
        shift_(bits_for(problem) - std::ilogb(target)),
        flow_(cameras_of(problem, target)) {
    for (Index c = stretch.low; c < stretch.high; ++c) {
      flow_.link(c - stretch.low, links_of(c, chosen_[c]));
    }
    flow_.solve(problem.k * static_cast<Amount>(units(target)), control);
  }

  const ElasticFlow& flow() const { return flow_; }
  Index chosen(Index camera) const { return chosen_[camera]; }
  double units(double lifetime) const { return std::ldexp(lifetime, shift_); }

  bool try_turn(Index camera, Index option, Amount allowance,
                std::int64_t patience = ElasticFlow::kPatient) {
    if (!flow_.try_relink(camera - stretch_.low, links_of(camera, option), allowance, patience))
      return false;
    chosen_[camera] = option;
    return true;
  }

 private:
  // As fine a unit as leaves room for the whole demand to take the whole bypass.
  static int bits_for(const AimingProblem& problem) {
    return std::min(44, 56 - std::ilogb(problem.k * (problem.along.size() + 8.0)));
  }

  std::vector<ElasticFlow::Camera> cameras_of(const AimingProblem& problem, double target) const {
    const Index low = stretch_.low, last = stretch_.high - 1;
    std::vector<ElasticFlow::Camera> cameras;
    Index hub = 0, hub_first = low;
    for (Index c = low; c <= last; ++c) {
      if (problem.along[c] - problem.along[hub_first] > kHubReaches * problem.reach) {
        ++hub;
        hub_first = c;
      }
      const double capacity = std::ceil(units(std::min(problem.lifetimes[c], target)));
      cameras.push_back({static_cast<Amount>(capacity), hub, std::max(table_.lowest(c), low) - low,
                         std::min(table_.highest(c), last) - low});
    }
    return cameras;
  }

  const ElasticFlow::Links& links_of(Index camera, Index option) {
    table_.meeting(camera, option, chosen_, links_.cameras);
    links_.start = table_.at_start(camera, option);
    links_.end = table_.at_end(camera, option);
    std::size_t kept = 0;
    for (const Index other : links_.cameras) {
      if (other < stretch_.low) {
        links_.start = true;
      } else if (other >= stretch_.high) {
        links_.end = true;
      } else {
        links_.cameras[kept++] = other - stretch_.low;
      }
    }
    links_.cameras.resize(kept);
    return links_;
  }

  const OptionTable& table_;
  Stretch stretch_;
  std::vector<Index> chosen_;
  int shift_;
  ElasticFlow flow_;
  ElasticFlow::Links links_;
};

// Runs work(window, stretch, its number, worker) on each stretch. Returns the new options.
template <class Work>
std::vector<Index> sweep(const OptionTable& table, const AimingProblem& problem,
                         const std::vector<Stretch>& stretches, std::vector<Index> chosen,
                         double target, const Control& control, const Work& work) {
  for (const std::size_t parity : {0, 1}) {
    const std::vector<Index> before = chosen;
    const std::size_t count = (stretches.size() + 1 - parity) / 2;
    parallel_for(count, control, [&](std::size_t i, const Worker& worker) {
      const Stretch stretch = stretches[2 * i + parity];
      if (stretch.first == stretch.past) return;
      Window window(table, problem, stretch, before, target, worker);
      work(window, stretch, 2 * i + parity, worker);
      for (Index c = stretch.first; c < stretch.past; ++c) chosen[c] = window.chosen(c);
    });
  }
  return chosen;
}

// Above 0, and up to 1.
double chance(std::mt19937_64& random) { return std::ldexp((random() >> 11) + 1.0, -53); }

// Metropolis moves, until the stretch meets its target or the steps are spent. Rerouting flow takes
// thousands of steps, so it is done only for a turn that the potentials say may gain.
void anneal(const OptionTable& table, Window& window, Stretch stretch, double temperature,
            double steps, std::mt19937_64& random, const Control& control) {
  std::vector<Index> free;
  for (Index c = stretch.first; c < stretch.past; ++c) {
    if (table.options(c) > 1) free.push_back(c);
  }
  const double last = window.flow().steps() + steps * free.size();
  const double heat = window.units(temperature);
  for (unsigned move = 0; window.flow().cost() > 0 && window.flow().steps() < last; ++move) {
    if (move % 64 == 0) control.poll();
    const Index camera = free[random() % free.size()], count = table.options(camera);
    const bool is_near = window.flow().is_near_shortfall(camera - stretch.low, kNearHubs);
    if (!is_near && random() % kFarOdds != 0) continue;
    const Index step = 1 + random() % (count - 1);
    const Index option = (window.chosen(camera) + step) % count;
    window.try_turn(camera, option, static_cast<Amount>(-heat * std::log(chance(random))), 0);
  }
}

// Metropolis moves in which each turned camera has a price, beside the cost of the flow. The price
// rises while the stretch meets its target, and falls while it does not, so the search keeps near
// the fewest turns that do. It ends with the best of those. A camera's first `own` options are
// free.
void trade_turns(const OptionTable& table, Window& window, Stretch stretch, Span<Index> own,
                 double battery, double steps, std::mt19937_64& random, const Control& control) {
  std::vector<Index> free, turned, best;
  const auto is_turn = [&](Index camera, Index option) { return option >= own[camera]; };
  for (Index c = stretch.first; c < stretch.past; ++c) {
    best.push_back(window.chosen(c));
    if (table.options(c) > 1) free.push_back(c);
    if (table.options(c) > 1 && is_turn(c, window.chosen(c))) turned.push_back(c);
  }
  const ElasticFlow& flow = window.flow();
  const Amount met = flow.cost();
  const double first = flow.steps(), budget = steps * free.size(), dearest = window.units(battery);
  double price = dearest / 10;
  std::size_t fewest = turned.size();
  for (unsigned move = 0; fewest > 0 && flow.steps() < first + budget; ++move) {
    if (move % 64 == 0) control.poll();
    const bool is_met = flow.cost() <= met;
    const bool of_turned = !turned.empty() && random() % kTurnedOdds == 0;
    const Index camera =
        of_turned ? turned[random() % turned.size()] : free[random() % free.size()];
    if (!of_turned && !flow.is_near_shortfall(camera - stretch.low, kNearHubs) &&
        random() % kFarOdds != 0)
      continue;
    price = std::clamp(is_met ? price * kPriceStep : price / kPriceStep, dearest / 1000, dearest);
    const Index count = table.options(camera), old = window.chosen(camera);
    const bool goes_back = is_turn(camera, old) && own[camera] > 0 && random() % kBackOdds == 0;
    const Index option =
        goes_back ? random() % own[camera] : (old + 1 + random() % (count - 1)) % count;
    const int more = int{is_turn(camera, option)} - int{is_turn(camera, old)};
    const double heat = kTradeHeat * (1 - (flow.steps() - first) / budget / 2);
    const double allowance = price * (-heat * std::log(chance(random)) - more);
    if (allowance < -flow.cost() ||
        !window.try_turn(camera, option, static_cast<Amount>(allowance),
                         more < 0 ? ElasticFlow::kPatient : kTradePatience))
      continue;
    if (more > 0) turned.push_back(camera);
    if (more < 0) turned.erase(std::find(turned.begin(), turned.end(), camera));
    if (flow.cost() > met || turned.size() >= fewest) continue;
    fewest = turned.size();
    for (Index c = stretch.first; c < stretch.past; ++c) best[c - stretch.first] = window.chosen(c);
  }
  for (Index c = stretch.first; c < stretch.past; ++c) {
    if (window.chosen(c) != best[c - stretch.first])
      window.try_turn(c, best[c - stretch.first], kAnyCost);
  }
}

void check_problem(const OptionTable& table, const AimingProblem& problem, Span<Index> chosen) {
  const auto size = static_cast<std::size_t>(table.size());
  bool is_good = problem.along.size() == size && chosen.size() == size && problem.reach > 0 &&
                 problem.width > 0 && problem.enough >= 0;
  for (Index c = 0; is_good && c < table.size(); ++c) {
    is_good = chosen[c] >= 0 && chosen[c] < table.options(c) && std::isfinite(problem.along[c]) &&
              (c == 0 || problem.along[c - 1] <= problem.along[c]);
  }
  if (!is_good) throw std::invalid_argument("the problem does not fit the table of options");
}

double lifetime_of(const OptionTable& table, const AimingProblem& problem, Span<Index> chosen,
                   const Control& control) {
  return max_lifetime(table.graph(chosen, control), problem.lifetimes, problem.k, control);
}

// The median of the lifetimes that are above 0 and finite, or 1.
double usual_battery(Span<double> lifetimes) {
  std::vector<double> finite;
  for (const double lifetime : lifetimes) {
    if (lifetime > 0 && std::isfinite(lifetime)) finite.push_back(lifetime);
  }
  std::sort(finite.begin(), finite.end());
  return finite.empty() ? 1 : finite[finite.size() / 2];
}

}  // namespace

std::vector<Index> longest_lasting(const OptionTable& table, const AimingProblem& problem,
                                   std::vector<Index> chosen, const Annealing& annealing,
                                   const Control& control) {
  check_problem(table, problem, chosen);
  if (chosen.empty()) return chosen;
  const double battery = usual_battery(problem.lifetimes);
  double lifetime = lifetime_of(table, problem, chosen, control), longest = lifetime, scale = 1;
  const double steps = annealing.effort / annealing.rounds;
  const double last_ambition = std::max(kLastAmbition, kHurriedAmbition / annealing.rounds);
  double boost = 1;
  std::vector<Index> best = chosen;
  for (int round = 0; round < annealing.rounds && longest < problem.enough; ++round) {
    if (annealing.on_round) annealing.on_round(round);
    const double done = round / std::max(annealing.rounds - 1.0, 1.0);
    const double share = annealing.ambition * std::pow(last_ambition / annealing.ambition, done);
    const double lead = share * std::max(longest, kLeastBatteries * battery / problem.k);
    const double target = std::min(longest + lead, problem.enough);
    const double temperature = std::min(battery, target) * share * kHeat;
    const std::vector<Stretch> stretches = stretches_of(problem, scale);
    std::atomic<std::int64_t> spent{0};
    std::atomic<bool> saw_shortfall{false};
    chosen = sweep(table, problem, stretches, std::move(chosen), target, control,
                   [&](Window& window, Stretch stretch, std::uint64_t nth, const Control& worker) {
                     if (window.flow().cost() > 0) saw_shortfall = true;
                     std::mt19937_64 random((annealing.seed * 1'000'003 + round) * 1'000'003 + nth);
                     const std::int64_t before = window.flow().steps();
                     anneal(table, window, stretch, temperature, steps * boost, random, worker);
                     spent += window.flow().steps() - before;
                   });
    if (!saw_shortfall) scale *= 2;
    boost *= std::min(steps * table.size() / (spent + 1.0), 2.0);
    boost = std::clamp(boost, 1.0, std::max(annealing.focus, 1.0));
    lifetime = lifetime_of(table, problem, chosen, control);
    if (lifetime > longest) {
      longest = lifetime;
      best = chosen;
    }
  }
  return best;
}

std::vector<Index> turned_back(const OptionTable& table, const AimingProblem& problem,
                               std::vector<Index> chosen, Span<Index> own, int passes,
                               const Control& control, const Trading& trading) {
  check_problem(table, problem, chosen);
  if (own.size() != chosen.size()) throw std::invalid_argument("each camera needs its own options");
  if (chosen.empty()) return chosen;
  const double target = std::min(lifetime_of(table, problem, chosen, control), problem.enough);
  if (target == 0) return std::vector<Index>(chosen.size());
  if (std::isinf(target)) throw std::invalid_argument("the lifetime to keep must be finite");
  const double battery = std::min(usual_battery(problem.lifetimes), target);
  const std::int64_t patience = passes == 1 ? kHasty : ElasticFlow::kPatient;
  double effort = trading.effort;
  const auto turn_back = [&](Window& window, Stretch stretch, std::uint64_t nth,
                             const Control& worker) {
    std::mt19937_64 random(trading.seed * 1'000'003 + nth);
    if (effort > 0) trade_turns(table, window, stretch, own, battery, effort, random, worker);
    for (Index c = stretch.first; c < stretch.past; ++c) {
      if (c % 16 == 0) worker.poll();
      const Index count = std::min(own[c], table.options(c));
      for (Index option = 0; option < count && window.chosen(c) >= count; ++option) {
        window.try_turn(c, option, 0, patience);
      }
    }
  };
  for (double scale = 2; passes > 0;) {
    const std::vector<Stretch> stretches = stretches_of(problem, scale);
    std::vector<Index> fewer = sweep(table, problem, stretches, chosen, target, control, turn_back);
    if (fewer == chosen) break;
    if (stretches.size() > 1 &&
        lifetime_of(table, problem, fewer, control) < target * (1 - kAimKept)) {
      scale *= 2;
    } else {
      chosen = std::move(fewer);
      --passes;
      effort = 0;
    }
  }
  return chosen;
}

}  // namespace camfence
