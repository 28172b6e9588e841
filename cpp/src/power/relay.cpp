// A relay: barriers serve until a camera is spent, and are then mended by the cheapest way round
// it. Each camera thus tends to wake once, which a flow's shifts cannot promise.
#include <algorithm>
#include <cmath>

#include "camfence/power.hpp"
#include "pieces/checks.hpp"
#include "pieces/router.hpp"

namespace camfence {
namespace {

// A camera that is awake costs this share of its price.
constexpr double kAwakeShare = 0.3;
// Under standby, a battery as full as any costs this much more, so that weak ones serve first.
constexpr double kStrongShare = 0.3;
constexpr int kRounds = 12;  // in which barriers settle who gets a camera that several want

// How long a shift should last, if a camera is spent after `most`. One that is left with less than
// the shortest shift is spent too. So the shift ends early, if that saves more from dear cameras.
double best_duration(const Ledger& ledger, Span<Index> cameras, Span<double> prices, double most) {
  const double shortest = ledger.shortest_shift();
  const auto waste = [&](double duration) {
    double total = 0;
    for (const Index camera : cameras) {
      const double left = ledger.endurance(camera) - duration;
      if (left < shortest) total += prices[camera] * left;
    }
    return total;
  };
  double best = most, least = waste(most);
  for (const Index camera : cameras) {
    const double endurance = ledger.endurance(camera);
    double duration = endurance - shortest;
    if (endurance - duration < shortest) duration = std::nextafter(duration, 0.0);
    // The shift must still spend its weakest camera: it leaves it too little for another.
    if (duration < shortest || duration >= most || most - duration >= shortest) continue;
    if (const double wasted = waste(duration); wasted < least) best = duration, least = wasted;
  }
  return best;
}

}  // namespace

std::int64_t Timeline::relay(const Pieces& pieces, Span<double> prices, const Control& control) {
  check_per_camera(pieces, prices, "prices");
  if (pieces.camera_count() != ledger_.camera_count()) {
    throw std::invalid_argument("the pieces are of other cameras");
  }
  double fullest = 0;
  for (Index camera = 0; camera < ledger_.camera_count(); ++camera) {
    if (ledger_.charge(camera) < kBarred) fullest = std::max(fullest, ledger_.charge(camera));
  }
  const double strong = ledger_.power().standby > 0 && fullest > 0 ? kStrongShare / fullest : 0;
  const auto pricing = [&](std::size_t /*barrier*/, std::vector<double>& costs) {
    for (Index camera = 0; camera < ledger_.camera_count(); ++camera) {
      if (!ledger_.can_serve(camera)) {
        costs[camera] = kBarred;
      } else if (ledger_.is_awake(camera)) {
        costs[camera] = kAwakeShare * prices[camera];
      } else {
        costs[camera] =
            prices[camera] * (1 + strong * std::min(ledger_.endurance(camera), fullest));
      }
    }
  };
  const auto is_spent = [&](Index camera) { return !ledger_.can_serve(camera); };
  const double dearest = prices.empty() ? 0 : *std::max_element(prices.begin(), prices.end());

  Router router(pieces, control, Walks::kWeightedAStar);
  std::vector<Barrier> barriers(shifts_.k);
  while (router.complete(barriers, pricing, {dearest / 4, 4 * dearest, kRounds})) {
    Shifts shift;
    shift.k = shifts_.k;
    for (const Barrier& barrier : barriers) shift.add_barrier(barrier);
    double most = kBarred;
    for (const Index camera : shift.cameras) most = std::min(most, ledger_.endurance(camera));
    if (most == kBarred) {
      append(shift, most);
      break;
    }
    append(shift, best_duration(ledger_, shift.cameras, prices, most));
    for (Barrier& barrier : barriers) {
      if (std::any_of(barrier.begin(), barrier.end(), is_spent)) barrier.clear();
    }
  }
  return router.work();
}

}  // namespace camfence
