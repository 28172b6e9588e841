// Shifts through a season, by multiplicative weights.
//
// A battery's *strain* is exp(kSharpness * the share of it that is used). Each shift takes the
// barriers that add least strain, beside leaving their cameras asleep. So a camera whose panel
// would overflow is free, and one that cannot recharge soon grows dear, and is saved until all are
// as low.
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "camfence/power.hpp"
#include "pieces/checks.hpp"
#include "pieces/router.hpp"
#include "tolerances.hpp"

namespace camfence {
namespace {

constexpr double kSharpness = 16;
// A camera that is awake costs this share, which spares changes of shift that gain next to nothing.
constexpr double kStayingShare = 0.9;
// Each camera costs at least this, so that barriers of free ones are short.
constexpr double kLeastStrain = 1e-3;
// A camera that needs more than this share of its battery to sleep out the season keeps no reserve.
constexpr double kMostReserve = 0.5;
// Where no barrier lasts a whole shift, one that lasts this share of it is sought, and then any.
constexpr double kShortShare = 0.125;
// Panels can keep ever shorter shifts going for ever, so only so many in a row may be that short.
constexpr int kMostSlivers = 200;
constexpr int kContests = 40;  // rounds in which barriers settle who gets a camera

// The barriers of one shift after another.
class SeasonSearch {
 public:
  SeasonSearch(const Ledger& ledger, Span<double> weights, int k)
      : ledger_(ledger), weights_(weights), barriers_(k), offers_(weights.size()) {}

  // Prices each camera for a shift that starts now.
  void price(double duration) {
    for (Index camera = 0; camera < ledger_.camera_count(); ++camera) {
      const Ledger::Outlook ahead = ledger_.outlook(camera, duration);
      Offer& offer = offers_[camera];
      offer = {kLeastStrain, ahead.endurance, true};
      if (ahead.endurance > 0 && ahead.capacity < kBarred) {
        const double reserve = ahead.reserve > kMostReserve * ahead.capacity ? 0 : ahead.reserve;
        const auto strain = [&](double charge) {
          const double used = (ahead.capacity - charge) / (ahead.capacity - reserve);
          return std::exp(kSharpness * std::min(used, 1.0)) *
                 (1 + kSharpness * std::max(used - 1, 0.0));
        };
        offer.cost += std::max(strain(ahead.serving) - strain(ahead.resting), 0.0);
        offer.keeps_reserve = ahead.serving >= reserve || ahead.resting < reserve;
      }
      offer.cost *= weights_[camera] * (ledger_.is_awake(camera) ? kStayingShare : 1);
    }
  }

  // Among the cameras that last for `least`. Returns for how long all that it takes do, or else 0.
  double find(Router& router, double least, bool keeps_reserves) {
    const auto pricing = [&](std::size_t /*barrier*/, std::vector<double>& costs) {
      for (std::size_t camera = 0; camera < offers_.size(); ++camera) {
        const Offer& offer = offers_[camera];
        const bool is_fit = offer.endurance >= least && (offer.keeps_reserve || !keeps_reserves);
        costs[camera] = is_fit ? offer.cost : kBarred;
      }
    };
    // The dearest camera of the last shift shows what it may take to make a barrier give way.
    const Router::Penalties penalties{dearest_ / 4, kBarred, kContests};
    for (Barrier& barrier : barriers_) barrier.clear();
    if (!router.complete(barriers_, pricing, penalties)) return 0;
    double lasts = kBarred;
    dearest_ = kLeastStrain;
    for (const Barrier& barrier : barriers_) {
      for (const Index camera : barrier) {
        lasts = std::min(lasts, offers_[camera].endurance);
        dearest_ = std::max(dearest_, offers_[camera].cost);
      }
    }
    return lasts;
  }

  Shifts shift() const {
    Shifts found;
    found.k = static_cast<int>(barriers_.size());
    for (const Barrier& barrier : barriers_) found.add_barrier(barrier);
    return found;
  }

 private:
  struct Offer {
    double cost, endurance;
    bool keeps_reserve;
  };

  const Ledger& ledger_;
  Span<double> weights_;
  std::vector<Barrier> barriers_;
  std::vector<Offer> offers_;
  double dearest_ = 1;
};

// An equal part of `span`, about `pace` long and no shorter than `shortest`.
double even_share(double span, double pace, double shortest) {
  const double most = shortest > 0 ? std::floor(span / shortest) : kBarred;
  return std::max(span / std::max(std::min(std::round(span / pace), most), 1.0), shortest);
}

}  // namespace

std::int64_t Timeline::through_season(const Pieces& by_day, const Pieces& by_night, double pace,
                                      Span<double> weights, const Control& control) {
  for (const Pieces* pieces : {&by_day, &by_night}) check_per_camera(*pieces, weights, "weights");
  if (ledger_.season() == nullptr || by_day.camera_count() != ledger_.camera_count() ||
      !(pace > 0)) {
    throw std::invalid_argument("give a season, pieces of the ledger's cameras, and a pace");
  }
  const Season& season = *ledger_.season();
  const double shortest = ledger_.shortest_shift(), rounding = kSameTime * season.end();
  Router day(by_day, control), night(by_night, control);
  SeasonSearch search(ledger_, weights, shifts_.k);
  for (int slivers = 0; slivers < kMostSlivers;) {
    control.poll();
    const double time = ledger_.now().high, left = Moment{season.end(), 0} - ledger_.now();
    if (left <= rounding || left < shortest - rounding) break;
    // Where the light matters, shifts change at dusk and at dawn.
    const double span =
        &by_day == &by_night ? left : Moment{season.next_change(time), 0} - ledger_.now();
    double wanted = even_share(span, pace, shortest);
    if (left - wanted < shortest - rounding) wanted = left;
    Router& router = season.meets_night(time, time + wanted) ? night : day;

    ledger_.settle_sleepers();
    search.price(wanted);
    double lasts = search.find(router, wanted, true);
    if (lasts == 0) lasts = search.find(router, std::max(kShortShare * wanted, shortest), false);
    slivers = lasts > 0 ? 0 : slivers + 1;
    if (lasts == 0) lasts = search.find(router, std::max(rounding, shortest), false);
    if (lasts == 0) break;
    // A shift that is cut short leaves the last one its least length, if it can.
    if (lasts < wanted && left >= 2 * shortest) lasts = std::min(lasts, left - shortest);
    append(search.shift(), std::min(lasts, wanted));
  }
  return day.work() + night.work();
}

}  // namespace camfence
