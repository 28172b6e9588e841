// Shifts on batteries that also pay for sleeping and for waking.
//
// Terms. A *guide* is a list of shifts that ignores those costs, such as a flow's. A *timeline*
// follows guides one after another, and asks its ledger what each camera can really do.
//
// Invariants. No battery is overdrawn, and no shift is shorter than the ledger's shortest.
#pragma once

#include <cstdint>
#include <vector>

#include "camfence/graph.hpp"
#include "camfence/ledger.hpp"
#include "camfence/pieces.hpp"
#include "camfence/types.hpp"

namespace camfence {

// Decomposes the flow of `paths` (k = 1, whole durations, nodes from 0 to priority.size() - 1)
// anew, so that each path keeps as much of the one before as a forward search finds. The first
// keeps what it can of `awake`. Ties go to the lowest priority. Stops once `enough` has flowed.
Shifts steady_paths(const Shifts& paths, Span<double> priority, Span<Index> awake, double enough,
                    const Control& control = {});

class Timeline {
 public:
  // Goes on from the ledger's present, which is the timeline's time 0. Bad arguments, here and
  // below, throw std::invalid_argument.
  Timeline(Ledger ledger, int k);

  // Appends a guide in cameras, until the time passes `until`. A shift is cut short or left out
  // where a battery fails. With `stretch`, it runs on while the rest of the guide can spare it.
  void follow(const Shifts& guide, double until, bool stretch, const Control& control = {});
  // The same for paths of pieces across a strip, with detours round the batteries that fail.
  void follow(const Shifts& guide, double until, const Graph& graph, Span<Index> owner,
              const Control& control = {});
  // Needs no guide: takes the barriers that are cheapest at these prices, one for each camera,
  // until there are none. A price of 1 is worth a link of headway. Returns how many links it looked
  // at.
  std::int64_t relay(const Pieces& pieces, Span<double> prices, const Control& control = {});
  // For a ledger with a season, until that ends or no barrier is left. `by_day` and `by_night` may
  // be the same. Shifts last about `pace`, and there is a weight above 0 on each camera's battery.
  // Returns how many links it looked at.
  std::int64_t through_season(const Pieces& by_day, const Pieces& by_night, double pace,
                              Span<double> weights, const Control& control = {});

  const Ledger& ledger() const { return ledger_; }
  double now() const { return ledger_.now() - start_; }
  const Shifts& shifts() const { return shifts_; }

 private:
  class Detours;

  void run(const Shifts& guide, double until, bool stretch, Detours* detours,
           const Control& control);
  double spare(Index camera) const { return ledger_.endurance(camera) - reserved_[camera]; }
  void append(const Shifts& shift, double duration);

  Ledger ledger_;
  Moment start_;
  std::vector<double> reserved_;  // what the rest of the guide asks of each camera
  Shifts shifts_;
};

}  // namespace camfence
