// The ground that an intruder may have reached, as a set of faces of the arrangement. It only
// grows, so a whole sweep visits each half-edge once.
//
// Two invariants make a sweep safe. The reached ground is connected, so any barrier that avoids it
// has all of it on one side. And each edge between reached and unreached ground has a *guard*, an
// awake camera that sees all of that edge. Only the edges of a guard that goes to sleep need
// another look.
#pragma once

#include <cstdint>
#include <vector>

#include "arrangement.hpp"

namespace camfence::detail {

// The rim of the reached ground, in a form that outlives its arrangement.
struct Rim {
  struct Stretch {
    Arrangement::Name from, to;  // forwards along one curve
  };
  std::vector<Stretch> stretches;
  std::vector<Index> cameras;  // whose curves they follow
};

class ReachableRegion {
 public:
  // Running `backward`, the intruder comes from the exit. `awake` is not 0 for an owner that is.
  ReachableRegion(const Arrangement& arrangement, bool backward, const std::vector<Index>& awake,
                  const Control& control);

  bool backward() const { return backward_; }
  // Whether a barrier may run along this edge: the intruder is not on both its sides.
  bool open(Index edge) const { return (kOpen >> (reached_[edge] & 15) & 1) != 0; }
  void prefetch_guarded(Index owner) const { detail::prefetch(&guarded_[owner]); }
  void prefetch(Index edge) const { detail::prefetch(&reached_[edge]); }

  // Forwards, in place of `enter`: the intruder has the ground of `held`, under the same guards.
  void inherit(const ReachableRegion& held);
  // Backwards, before `enter`: to touch the ground of `held` is to get across.
  void keep_off(const ReachableRegion& held);

  Rim rim() const;
  // In place of `enter`, with nobody awake: the intruder has the ground up to a rim, whose cameras
  // must be in the arrangement. They become its guards. False if the intruder gets across.
  bool enter_up_to(const Rim& rim);

  // Lets the intruder in. False if they get across.
  bool enter();
  // Gives up what those of `before` that sleep guarded, except where one of `after`, all awake,
  // sees it. False if the intruder gets across.
  bool change_guard(Span<Index> before, Span<Index> after);

 private:
  // A table with a bit for each value of the low four bits of `reached_`. An edge is open unless
  // both its sides are reached, or both are kept off.
  static constexpr int kOpen = 0b0000'0111'0111'0111;
  // Further bits of `reached_`. The first is only set within `enter_up_to`. The second marks an
  // edge whose guard has gone to sleep, and means nothing once both its sides are reached.
  static constexpr std::uint8_t kOnRim = 16, kLoose = 32;

  bool reached(Index half_edge) const {
    return (reached_[half_edge >> 1] >> (half_edge & 1) & 1) != 0;
  }
  bool kept_off(Index half_edge) const {
    return (reached_[half_edge >> 1] >> (half_edge & 1) & 4) != 0;
  }
  bool is_loose(Index edge) const {
    return (reached_[edge] & kLoose) != 0 && (reached_[edge] & 3) != 3;
  }
  void mark(Index half_edge) { reached_[half_edge >> 1] |= 1 << (half_edge & 1); }
  void assign_guard(Index owner, Index half_edge) { guarded_[owner].push_back(half_edge); }
  // Gives up what a sleeping owner guarded, except where one of `nearby`, all awake, sees it. False
  // if the intruder gets across.
  bool release(Index owner, Span<Index> nearby);
  // The one of `nearby` that sees an edge, or kNone.
  Index guard_of(Index edge, Span<Index> nearby) const;
  void hand_over(Index edge, Index curve, Index guard);
  bool flood(Index seed);

  const Arrangement& arrangement_;
  bool backward_;
  const std::vector<Index>& awake_;
  const Control& control_;
  // Per edge: a bit for each half-edge that is reached, then one for each that is to be kept off.
  Buffer<std::uint8_t> reached_;
  std::vector<std::vector<Index>> guarded_;  // per owner: unreached half-edges on the rim
  std::vector<Index> pending_;
};

}  // namespace camfence::detail
