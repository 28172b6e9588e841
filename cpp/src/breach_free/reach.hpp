// The ground that an intruder may have reached, as a set of faces of the walls' graph. It only
// grows, so a whole sweep visits each side of each edge once.
//
// Two invariants make a sweep safe. The reached ground is connected, so any barrier that avoids it
// has all of it on one side. And each edge between reached and unreached ground has a *guard*, an
// awake camera that sees all of that edge. Only the edges of a guard that goes to sleep need
// another look.
#pragma once

#include <cstdint>
#include <vector>

#include "walls.hpp"

namespace camfence::detail {

class Reach {
 public:
  // Running `backward`, the intruder comes from the exit. `awake` is not 0 for an owner that is.
  Reach(const Walls& walls, bool backward, const std::vector<Index>& awake, const Control& control);

  bool backward() const { return backward_; }
  // Whether a barrier may run along this edge: the intruder is not on both its sides.
  bool open(Index edge) const { return sides_[edge] != 3; }

  // Lets the intruder in. False if they get across.
  bool enter();
  // Gives up what a sleeping owner guarded, except where one of `nearby`, all awake, sees it. False
  // if the intruder gets across.
  bool release(Index owner, Span<Index> nearby);

 private:
  struct Post {
    Index side, next;  // an unreached side, and the same guard's next post
  };

  bool reached(Index side) const { return (sides_[side >> 1] >> (side & 1) & 1) != 0; }
  void mark(Index side) { sides_[side >> 1] |= 1 << (side & 1); }
  void post(Index owner, Index side);
  bool flood();

  const Walls& walls_;
  bool backward_;
  const std::vector<Index>& awake_;
  const Control& control_;
  std::vector<std::uint8_t> sides_;  // per edge, a bit for each side
  std::vector<Index> first_post_, pending_;
  std::vector<Post> posts_;
  Index spare_post_ = kNone;
};

}  // namespace camfence::detail
