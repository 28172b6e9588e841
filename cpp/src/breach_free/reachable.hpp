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
  bool open(Index edge) const { return (reached_[edge] & 3) != 3 && reached_[edge] < 12; }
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
  static constexpr std::uint8_t kOnRim = 16;  // a bit of `reached_`, only within `enter_up_to`

  bool reached(Index half_edge) const {
    return (reached_[half_edge >> 1] >> (half_edge & 1) & 1) != 0;
  }
  bool kept_off(Index half_edge) const {
    return (reached_[half_edge >> 1] >> (half_edge & 1) & 4) != 0;
  }
  void mark(Index half_edge) { reached_[half_edge >> 1] |= 1 << (half_edge & 1); }
  void assign_guard(Index owner, Index half_edge) { guarded_[owner].push_back(half_edge); }
  // Gives up what a sleeping owner guarded, except where one of `nearby`, all awake, sees it. False
  // if the intruder gets across.
  bool release(Index owner, Span<Index> nearby);
  bool flood();

  const Arrangement& arrangement_;
  bool backward_;
  const std::vector<Index>& awake_;
  const Control& control_;
  // Per edge: a bit for each half-edge that is reached, then one for each that is to be kept off.
  Buffer<std::uint8_t> reached_;
  std::vector<std::vector<Index>> guarded_;  // per owner: unreached half-edges on the rim
  std::vector<Index> pending_, loose_;
  std::vector<Point> places_;
};

}  // namespace camfence::detail
