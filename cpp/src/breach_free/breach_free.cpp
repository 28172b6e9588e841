#include "camfence/breach_free.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <thread>

#include "parallel.hpp"
#include "sweep.hpp"
#include "walls.hpp"

namespace camfence {
namespace {

using detail::SweepTerms;
using detail::Swept;
using detail::Walls;

// A wall's price is exp(depth / scale). These were tuned on sites like those of
// benchmarks/breach_free_quality.py, with other seeds.
constexpr double kDepthScale = 0.35;  // the scale, in typical footprint depths
constexpr double kFarWeight = 0.8;    // a wall's depth is mostly that of its last point to be swept
// The rest add to the exponent. The premium keeps a barrier from using two bottleneck cameras.
constexpr double kPremium = 1.4, kRebate = 0.2, kScarceRebate = 1, kNoise = 0.1;

constexpr Index kStopBudget = 4'000'000;  // stops, summed over all sweeps but the first
constexpr Index kMostRounds = 8;
constexpr std::size_t kFewCameras = 5000;

double distance(Point p, const Edge& edge) { return distance_to_segment(p, edge.from, edge.to); }

// How far a wall lies from the entry, at its nearest and its farthest.
struct Depth {
  double near = Box::kFar, far = 0;
};

std::vector<Depth> depths(const Walls& walls, const Site& site, const Control& control) {
  constexpr std::size_t kSamples = 8, kBatch = 512;
  std::vector<Depth> found(walls.size());
  parallel_for((found.size() + kBatch - 1) / kBatch, control, [&](std::size_t batch) {
    Edge nearest = *std::find_if(site.edges().begin(), site.edges().end(),
                                 [](const Edge& edge) { return edge.side == Side::kEntry; });
    for (std::size_t i = batch * kBatch; i < std::min(found.size(), (batch + 1) * kBatch); ++i) {
      const Span<Point> points = walls.points(static_cast<Index>(i));
      for (std::size_t at = 0; at < points.size(); at += 1 + points.size() / (2 * kSamples)) {
        const Point p = points[at] + walls.origin();
        double least = distance(p, nearest);
        site.near({p - Point{least, least}, p + Point{least, least}}, [&](const Edge& edge) {
          const double gap = edge.side == Side::kEntry ? distance(p, edge) : Box::kFar;
          if (gap < least) least = gap, nearest = edge;
        });
        found[i] = {std::min(found[i].near, least), std::max(found[i].far, least)};
      }
    }
  });
  return found;
}

// Lifetimes by owner, rounded down to multiples of one power of two so that no sum is rounded.
std::vector<double> charges(const Walls& walls, Span<double> lifetimes, double upper_bound) {
  std::vector<double> found(walls.owners());
  double total = 0;
  for (Index owner = walls.gates(); owner < walls.owners(); ++owner) {
    found[owner] = lifetimes[walls.camera(owner)];
    if (found[owner] < Box::kFar) total += found[owner];
  }
  const double horizon = std::min({total, upper_bound, std::numeric_limits<double>::max()});
  const double tick = horizon - std::nextafter(horizon, -1.0);
  for (double& charge : found) {
    if (charge < Box::kFar) charge = std::floor(std::min(charge, horizon) / tick) * tick;
  }
  return found;
}

// How little charge a camera may retire with. Without this, a long site with real lifetimes would
// have a shift for each camera, and a schedule that is quadratic in size.
double dregs(std::vector<double> charges, double upper_bound) {
  if (charges.size() < kFewCameras) return 0;
  charges.erase(std::remove(charges.begin(), charges.end(), 0.0), charges.end());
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

// Sweeps in one direction again and again. Cameras that one sweep strands get cheaper for the next.
class Campaign {
 public:
  Campaign(const Walls& walls, const std::vector<Depth>& depths, SweepTerms terms)
      : walls_(walls), depths_(depths), terms_(std::move(terms)), rebates_(walls.size()) {
    double spans = 0;
    for (Index wall = walls.gates(); wall < walls.size(); ++wall) {
      spans += depths[wall].far - depths[wall].near;
      deepest_ = std::max(deepest_, depths[wall].far);
    }
    // The second term keeps prices within the range of a double.
    span_ = std::max({spans / walls.size(), deepest_ / 150, 1e-3});
    terms_.prices.resize(walls.size());
  }

  Swept next(const Control& control, const std::function<void(double)>& on_shift) {
    // From -1 to 1, and 0 in the first sweep.
    const auto wobble = [&](std::uint32_t key) {
      const std::uint64_t seed = (2 * round_ + (terms_.backward ? 1 : 0)) << 32;
      return round_ == 0 ? 0 : 2 * detail::scatter(seed + key) - 1;
    };
    const double scale = kDepthScale * span_ * std::exp(0.5 * wobble(0));
    const double premium = kPremium + wobble(~0U);
    const double mix = terms_.backward ? 1 - kFarWeight : kFarWeight;
    for (Index wall = walls_.gates(); wall < walls_.size(); ++wall) {
      const double depth = depths_[wall].near + mix * (depths_[wall].far - depths_[wall].near);
      terms_.prices[wall] =
          std::exp((terms_.backward ? deepest_ - depth : depth) / scale +
                   (terms_.scarce[wall] ? premium : 0) - rebates_[wall] + kNoise * wobble(wall));
    }
    Swept swept = detail::sweep(walls_, terms_, control, on_shift);
    for (Index wall = walls_.gates(); wall < walls_.size(); ++wall) {
      rebates_[wall] += (terms_.scarce[wall] ? kScarceRebate : kRebate) * swept.stranded[wall];
    }
    ++round_;
    return swept;
  }

 private:
  const Walls& walls_;
  const std::vector<Depth>& depths_;
  SweepTerms terms_;
  std::vector<double> rebates_;
  double span_, deepest_ = 0;
  std::uint64_t round_ = 0;
};

// One sweep of each campaign. Only the calling thread may poll or report, so when it is interrupted
// it tells the other to stop.
std::vector<Swept> next_round(std::vector<Campaign>& campaigns, const Control& control,
                              const std::function<void(double)>& on_shift) {
  struct Stopped : std::exception {};
  std::atomic<bool> stop{false};
  Control aside;
  aside.on_poll = [&stop] {
    if (stop) throw Stopped{};
  };
  const std::thread::id caller = std::this_thread::get_id();
  std::vector<Swept> swept(campaigns.size());
  parallel_for(campaigns.size(), control, [&](std::size_t i) {
    try {
      swept[i] = std::this_thread::get_id() == caller ? campaigns[i].next(control, on_shift)
                                                      : campaigns[i].next(aside, [](double) {});
    } catch (const Stopped&) {
      return;
    } catch (...) {
      stop = true;
      throw;
    }
  });
  return swept;
}

void check(const Outlines& outlines, const Site& site, const Passage& passage,
           Span<double> lifetimes, const Bound& bound) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
  };
  const auto is_camera = [&](Index i) { return static_cast<std::size_t>(i) < lifetimes.size(); };
  const auto all = [](const auto& values, auto test) {
    return std::all_of(values.begin(), values.end(), test);
  };
  require(passage.gates.size() == 1 || passage.gates.size() == 2, "give one gate or two");
  require(all(passage.gates, [](const Gate& gate) { return gate.size() > 1; }),
          "a gate needs two points");
  require(!all(site.edges(), [](const Edge& edge) { return edge.side != Side::kEntry; }),
          "the site has no entry");
  require(all(lifetimes, [](double value) { return value >= 0; }) && bound.lifetime >= 0,
          "a lifetime is negative or not a number");
  require(all(outlines.owner, is_camera) && all(bound.bottleneck, is_camera),
          "a camera has no lifetime");
}

}  // namespace

Shifts breach_free_shifts(const Outlines& outlines, const Site& site, const Passage& passage,
                          Span<double> lifetimes, const Bound& bound, const Control& control,
                          const std::function<void(double)>& progress) {
  check(outlines, site, passage, lifetimes, bound);
  if (bound.lifetime == 0) return {};
  const Walls walls(outlines, passage, control);
  const std::vector<Depth> depth = depths(walls, site, control);
  SweepTerms terms;
  terms.scarce.resize(walls.size());
  std::vector<bool> in_bottleneck(lifetimes.size());
  for (const Index camera : bound.bottleneck) in_bottleneck[camera] = true;
  for (Index wall = walls.gates(); wall < walls.size(); ++wall) {
    terms.scarce[wall] = in_bottleneck[walls.camera(walls.owner(wall))];
  }
  terms.charges = charges(walls, lifetimes, bound.lifetime);
  terms.limit = bound.lifetime;
  terms.dregs = dregs(terms.charges, bound.lifetime);
  if (bound.lifetime == Box::kFar) {
    SweepTerms mains = terms;
    for (double& charge : mains.charges) charge = charge < Box::kFar ? 0 : charge;
    Swept endless = Campaign(walls, depth, mains).next(control, [](double) {});
    if (endless.lifetime > 0) return std::move(endless.shifts);
  }

  // Small sites get many sweeps, in both directions. The largest get one, of the quickest kind.
  const Index affordable = kStopBudget / walls.stop_count();
  const Index directions = affordable == 0 ? 1 : 2;
  const Index rounds = std::min(1 + affordable / 2, kMostRounds);
  terms.hasty = affordable == 0;
  std::vector<Campaign> campaigns;
  for (int i = 0; i < directions; ++i) {
    terms.backward = i == 1;
    campaigns.emplace_back(walls, depth, terms);
  }
  Swept best;
  double reported = 0;
  for (int round = 0; round < rounds && best.lifetime < bound.lifetime * (1 - 1e-12); ++round) {
    std::vector<Swept> swept = next_round(campaigns, control, [&](double lifetime) {
      const double share = (round + std::min(lifetime / bound.lifetime, 1.0)) / rounds;
      if (progress && share > reported + 0.01) progress(reported = share);
    });
    for (int i = 0; i < directions; ++i) {
      if (swept[i].lifetime <= best.lifetime) continue;
      best = std::move(swept[i]);
      if (i == 1) best.shifts = last_to_first(best.shifts);
    }
  }
  return std::move(best.shifts);
}

}  // namespace camfence
