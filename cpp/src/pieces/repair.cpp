// Makes true shifts of those that a flow over pieces proposes.
//
// Each wanted shift books its time on its cameras. Shifts are then settled one by one. A barrier
// that closes, and whose cameras can honour all their bookings, stands as it is. Any other is
// rerouted: along itself where it can, over unbooked battery where it must, and at the expense of
// later shifts only as a last resort.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "camfence/ledger.hpp"
#include "checks.hpp"
#include "router.hpp"
#include "tolerances.hpp"

namespace camfence {
namespace {

constexpr int kSplits = 4;  // the most shifts that one wanted shift becomes

// What a camera costs a barrier that is being rerouted, where 1 is the worth of a link of headway.
constexpr double kOwn = 1e-4, kSpare = 0.5, kScant = 2, kOwnButBooked = 8, kBooked = 16;

class Repairer {
 public:
  Repairer(const Pieces& pieces, const Shifts& wanted, Span<double> lifetimes,
           const Control& control)
      : pieces_(pieces),
        wanted_(wanted),
        lifetimes_(lifetimes),
        control_(control),
        router_(pieces, control, Walks::kWeightedAStar),
        ledger_(lifetimes),
        booked_(lifetimes.size(), 0),
        seen_(lifetimes.size(), 0),
        tolerance_(kBookingRounding *
                   std::accumulate(wanted.durations.begin(), wanted.durations.end(), 0.0)) {
    shifts_.k = wanted.k;
  }

  Repaired run(const OnShift& on_shift) && {
    for (std::size_t i = 0; i < wanted_.size(); ++i) book(i, wanted_.durations[i]);
    for (std::size_t i = 0; i < wanted_.size(); ++i) {
      book(i, -wanted_.durations[i]);
      if (on_shift) on_shift(i);
      if (!settle(i) && wanted_.k == 1) break;  // what is left holds no barrier
    }
    std::vector<double> charges(lifetimes_.size());
    for (Index camera = 0; camera < ledger_.camera_count(); ++camera)
      charges[camera] = left(camera);
    return {std::move(shifts_), std::move(charges)};
  }

 private:
  std::vector<Index> distinct(Span<Index> listed) {
    std::vector<Index> cameras;
    cameras.reserve(listed.size());
    for (const Index camera : listed) {
      if (!std::exchange(seen_[camera], 1)) cameras.push_back(camera);
    }
    for (const Index camera : cameras) seen_[camera] = 0;
    return cameras;
  }

  void book(std::size_t shift, double time) {
    control_.poll();
    for (const Index camera : distinct(wanted_.members(shift))) booked_[camera] += time;
  }

  double left(Index camera) const { return ledger_.endurance(camera); }
  // A battery that was small from the first is no rounding error.
  bool is_empty(Index camera) const {
    return left(camera) <= std::min(tolerance_, kEmptyShare * lifetimes_[camera]);
  }
  double spare(Index camera) const { return left(camera) - std::max(booked_[camera], 0.0); }
  bool affords(Index camera, double time) const {
    return left(camera) > 0 && spare(camera) >= time - tolerance_;
  }

  // The wanted barrier if it can stand for this long, or else nothing.
  Barrier as_it_is(Span<Index> barrier, double time) {
    const auto can_afford = [&](Index camera) { return affords(camera, time); };
    if (!std::all_of(barrier.begin(), barrier.end(), can_afford)) return {};
    const auto is_broken = [&](Index camera) { return pieces_.is_broken(camera); };
    if (pieces_.is_ring() || std::any_of(barrier.begin(), barrier.end(), is_broken)) {
      return router_.barrier_among(distinct(barrier));
    }
    return {barrier.begin(), barrier.end()};
  }

  void price(std::size_t shift, int j, double time, std::vector<double>& costs) const {
    for (Index camera = 0; camera < pieces_.camera_count(); ++camera) {
      const double room = spare(camera);
      if (is_empty(camera)) {
        costs[camera] = kBarred;
      } else if (room >= time - tolerance_) {
        costs[camera] = kSpare * (1 + time / std::max(room, time));
      } else {
        costs[camera] = room > tolerance_ ? kScant * (3 - 2 * room / time) : kBooked;
      }
    }
    for (const Index camera : wanted_.barrier(shift, j)) {
      if (is_empty(camera)) continue;
      costs[camera] = affords(camera, time) ? kOwn : std::min(costs[camera], kOwnButBooked);
    }
  }

  // Returns false if a search for barriers fails.
  bool settle(std::size_t shift) {
    double time = wanted_.durations[shift];
    std::vector<Barrier> barriers(wanted_.k);
    const auto pricing = [&](std::size_t j, std::vector<double>& costs) {
      price(shift, static_cast<int>(j), time, costs);
    };
    for (int split = 0; split < kSplits && time > (split == 0 ? 0 : tolerance_); ++split) {
      control_.poll();
      for (int j = 0; j < wanted_.k; ++j) barriers[j] = as_it_is(wanted_.barrier(shift, j), time);
      if (!router_.complete(barriers, pricing, {kScant, 4 * kBooked, 12})) return false;
      double duration = time;
      for (const Barrier& barrier : barriers) {
        for (const Index camera : barrier) {
          const bool is_scant = !affords(camera, time) && spare(camera) > tolerance_;
          duration = std::min(duration, is_scant ? spare(camera) : left(camera));
        }
      }
      shifts_.durations.push_back(duration);
      for (const Barrier& barrier : barriers) shifts_.add_barrier(barrier);
      ledger_.serve(shifts_.members(shifts_.size() - 1), duration);
      time -= duration;
    }
    return true;
  }

  const Pieces& pieces_;
  const Shifts& wanted_;
  Span<double> lifetimes_;
  const Control& control_;
  Router router_;
  Shifts shifts_;
  Ledger ledger_;
  std::vector<double> booked_;
  std::vector<std::uint8_t> seen_;
  double tolerance_;
};

}  // namespace

Repaired repair(const Pieces& pieces, const Shifts& wanted, Span<double> lifetimes,
                const OnShift& on_shift, const Control& control) {
  check_per_camera(pieces, lifetimes, "lifetimes");
  check_shifts(pieces, wanted);
  return Repairer(pieces, wanted, lifetimes, control).run(on_shift);
}

}  // namespace camfence
