#include "camfence/breach_free.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "arrangement.hpp"
#include "batches.hpp"
#include "parallel.hpp"
#include "pricing.hpp"
#include "sweep.hpp"
#include "tolerances.hpp"

namespace camfence {
namespace {

using detail::IteratedSweep;

constexpr Index kVertexBudget = 4'000'000;  // vertices, summed over all sweeps but the first
constexpr int kLanes = 2;
constexpr Index kMostRounds = 8;
constexpr Index kMostHardRounds = 32;  // with several barriers or a past, where sweeps vary more
// A site that those leave under this share of its bound is swept in other styles, and then climbs.
// It stops when a budget of vertices or of rounds has brought no gain, or several have been spent.
constexpr double kGoodShare = 0.9;
constexpr Index kStyledRounds = 8, kRoundsPerStyle = 4;
constexpr Index kClimbBudget = 16'000'000, kClimbRounds = 96, kMostBudgets = 3;
constexpr Index kFewCameras = 5000;

// Chooses the tick, and rounds the charges down to multiples of it.
void round_to_ticks(detail::SweepOptions& options) {
  Ledger& ledger = options.ledger;
  double total = 0;
  for (Index camera = 0; camera < ledger.camera_count(); ++camera) {
    total += ledger.charge(camera) < Box::kFar ? ledger.charge(camera) : 0;
  }
  // No camera can serve for longer than this.
  const double horizon = std::min({total, options.limit, std::numeric_limits<double>::max()});
  const double tick = options.tick = horizon - std::nextafter(horizon, -1.0);
  for (Index camera = 0; ledger.power().is_free() && camera < ledger.camera_count(); ++camera) {
    const double charge = ledger.charge(camera);
    if (charge < Box::kFar)
      ledger.measure(camera, std::floor(std::min(charge, horizon) / tick) * tick);
  }
}

// How little charge a camera may retire with. Without this, a long site with real lifetimes would
// have a shift for each camera, and a schedule that is quadratic in size.
double retire_threshold(const Ledger& ledger, double upper_bound) {
  if (ledger.camera_count() < kFewCameras) return 0;
  std::vector<double> charges;
  for (Index camera = 0; camera < ledger.camera_count(); ++camera) {
    if (ledger.charge(camera) > 0) charges.push_back(ledger.charge(camera));
  }
  std::sort(charges.begin(), charges.end());
  const double low = charges.empty() ? 0 : charges[charges.size() / 10];
  const double most = std::min(upper_bound / 2000, low / 40);
  return most < Box::kFar ? most : 0;
}

Shifts last_to_first(const Shifts& shifts) {
  Shifts turned;
  for (std::size_t i = shifts.size(); i-- > 0;) {
    turned.durations.push_back(shifts.durations[i]);
    turned.add_barrier(shifts.barrier(i));
  }
  return turned;
}

// Drawn widely: footprints that span the site have no typical best.
detail::Style any_style(std::uint64_t seed) {
  const auto draw = [&](std::uint64_t key, double low, double high) {
    return low + (high - low) * detail::hash_to_unit(3 * seed + key);
  };
  return {std::exp(draw(0, std::log(0.2), std::log(1.5))), draw(1, 0.25, 0.8), draw(2, -0.4, 0.3)};
}

// One sweep in each lane. Only the calling thread may report.
std::vector<detail::SweepResult> next_round(std::vector<IteratedSweep>& sweeps, bool climbs,
                                            const Control& control,
                                            const std::function<void(double)>& on_shift) {
  std::vector<detail::SweepResult> swept(sweeps.size());
  parallel_for(sweeps.size(), control, [&](std::size_t i, const Worker& worker) {
    const auto hear = [&](double lifetime) {
      if (worker.is_caller) on_shift(lifetime);
    };
    swept[i] = climbs ? sweeps[i].climb(worker, hear) : sweeps[i].next(worker, hear);
  });
  return swept;
}

void check(const Outlines& outlines, const Site& site, const Passage& passage, const Ledger& ledger,
           const Duty& duty) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
  };
  const auto is_camera = [&](Index i) { return i >= 0 && i < ledger.camera_count(); };
  const auto all = [](const auto& values, auto test) {
    return std::all_of(values.begin(), values.end(), test);
  };
  require(passage.gates.size() == 1 || passage.gates.size() == 2, "give one gate or two");
  require(all(passage.gates, [](const Gate& gate) { return gate.size() > 1; }),
          "a gate needs two points");
  require(!all(site.edges(), [](const Edge& edge) { return edge.side != Side::kEntry; }),
          "the site has no entry");
  require(duty.bound.lifetime >= 0, "the bound is negative or not a number");
  require(all(passage.solids.owner, [](Index i) { return i >= 0; }), "a solid has no number");
  require(all(outlines.owner, is_camera) && all(duty.bound.bottleneck, is_camera),
          "a camera has no lifetime");
  require(duty.pieces == nullptr || duty.pieces->camera_count() == ledger.camera_count(),
          "the pieces are of other cameras");
  duty.past.check(ledger.camera_count());
}

// Keeps only the cameras on mains power.
detail::SweepOptions endless_only(detail::SweepOptions options) {
  for (Index camera = 0; camera < options.first_solid; ++camera) {
    if (options.charge(camera) < Box::kFar) options.ledger.fail(camera);
  }
  return options;
}

// The shifts of the longest of many sweeps.
Shifts longest_sweep(const detail::Arrangement& arrangement, const detail::Past& past,
                     std::vector<detail::Depth> depth, detail::SweepOptions options,
                     const Control& control, const std::function<void(double)>& progress) {
  const double limit = options.limit;
  detail::SweepResult best;
  best.shifts.k = options.k;
  if (limit == 0) return std::move(best.shifts);
  if (limit == Box::kFar) {
    best =
        IteratedSweep(arrangement, past, depth, endless_only(options)).next(control, [](double) {});
    if (best.lifetime > 0) return std::move(best.shifts);
  }

  // Small sites get many sweeps, in two lanes. The largest get one, of the quickest kind.
  const Index affordable = kVertexBudget / arrangement.vertex_count();
  double reported = 0;
  const auto report = [&](double share) {
    if (progress && share > reported + 0.01) progress(reported = share);
  };
  if (affordable == 0) {
    options = IteratedSweep(arrangement, past, depth, std::move(options)).hurried();
    depth = std::vector<detail::Depth>();
    const auto hear = [&](double lifetime) { report(std::min(lifetime / limit, 1.0)); };
    return detail::sweep(arrangement, past, options, control, hear).shifts;
  }
  const Index rounds = std::min(
      1 + affordable / 2, options.k > 1 || past.held() != nullptr ? kMostHardRounds : kMostRounds);
  // Only a forward sweep keeps every one of several barriers ahead of the intruder.
  const bool reversible =
      options.k == 1 && (options.ledger.power().standby == 0 || limit < Box::kFar);
  std::vector<IteratedSweep> sweeps;
  for (int i = 0; i < kLanes; ++i) {
    options.backward = i == 1 && reversible;
    sweeps.emplace_back(arrangement, past, depth, options, i);
  }
  const Index patience =
      options.k > 1 ? 0 : std::min(kClimbBudget / arrangement.vertex_count() / 2, kClimbRounds);
  const Index most_rounds =
      std::max(rounds, patience > kStyledRounds ? kMostBudgets * patience : patience);
  for (int round = 0, gained = 0; round < most_rounds; ++round) {
    if (round >= rounds && round - gained >= patience) break;
    const bool climbs = round >= rounds + kStyledRounds;
    if (best.lifetime >= limit * (round < rounds ? 1 - kBoundReached : kGoodShare)) break;
    if (round >= rounds && !climbs && (round - rounds) % kRoundsPerStyle == 0) {
      for (int i = 0; i < kLanes; ++i) sweeps[i].restart(any_style(2 * round + i));
    }
    std::vector<detail::SweepResult> swept = next_round(
        sweeps, climbs, control,
        [&](double lifetime) { report((round + std::min(lifetime / limit, 1.0)) / most_rounds); });
    for (int i = 0; i < kLanes; ++i) {
      if (swept[i].lifetime <= best.lifetime) continue;
      best = std::move(swept[i]);
      gained = round;
      if (i == 1 && reversible) best.shifts = last_to_first(best.shifts);
    }
  }
  return std::move(best.shifts);
}

}  // namespace

BreachFreePlan breach_free_plan(Outlines outlines, const Site& site, const Passage& passage,
                                const Ledger& ledger, const Duty& duty, const Control& control,
                                const std::function<void(double)>& progress) {
  check(outlines, site, passage, ledger, duty);
  const Bound& bound = duty.bound;
  if (bound.lifetime == 0 && duty.past.size() == 0) return {duty.past};
  // A solid is swept as a camera that is always awake, costs nothing and is in no shift.
  const Index first_solid = ledger.camera_count();
  std::vector<bool> chosen(first_solid);
  for (Index camera = 0; camera < first_solid; ++camera) chosen[camera] = ledger.charge(camera) > 0;
  for (const Index camera : duty.past.cameras) chosen[camera] = true;
  if (const std::vector<Index>& solids = passage.solids.owner; !solids.empty()) {
    chosen.resize(first_solid + 1 + *std::max_element(solids.begin(), solids.end()), true);
    outlines.append(passage.solids, first_solid);
  }
  detail::Task task{outlines, passage};
  task.depths = detail::depths(task.outlines, chosen, site, control);
  task.in_bottleneck.resize(chosen.size());
  for (const Index camera : bound.bottleneck) task.in_bottleneck[camera] = true;
  task.shared.ledger = ledger;
  task.shared.pieces = duty.pieces;
  task.shared.first_solid = first_solid;
  task.shared.limit = bound.lifetime;
  task.shared.k = duty.past.k;
  round_to_ticks(task.shared);
  task.shared.retire_threshold = retire_threshold(task.shared.ledger, bound.lifetime);
  if (const std::size_t size = detail::batch_size(task, chosen); size > 0) {
    return detail::sweep_in_batches(task, size, duty.past, control, progress);
  }
  const detail::Arrangement arrangement(task.outlines, chosen, passage, control,
                                        [&] { outlines = {}; });
  const detail::Past past(arrangement, duty.past, first_solid, control);
  detail::SweepOptions options = task.options_for(arrangement);
  task.shared = {};
  return {longest_sweep(arrangement, past, std::move(task.depths), std::move(options), control,
                        progress),
          past.held_from()};
}

}  // namespace camfence
