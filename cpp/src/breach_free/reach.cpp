#include "reach.hpp"

#include <algorithm>
#include <utility>

namespace camfence::detail {

Reach::Reach(const Walls& walls, bool backward, const std::vector<Index>& awake,
             const Control& control)
    : walls_(walls),
      backward_(backward),
      awake_(awake),
      control_(control),
      sides_(walls.stop_count()),
      first_post_(walls.owners(), kNone) {
  // With its far side marked, the flood neither crosses a strip's gate nor rounds its tip.
  for (Index gate = 0; gate < walls.gates(); ++gate) {
    for (Index edge = walls.first_stop(gate); edge < walls.last_stop(gate); ++edge) {
      if (!walls.ring()) mark(2 * edge + (walls.faces_left(gate) ? 1 : 0));
    }
    sides_[walls.last_stop(gate)] = 3;  // no edge joins a gate's tips
  }
}

bool Reach::enter() {
  const Index gate = walls_.ring() || walls_.faces_left(0) != backward_ ? 0 : 1;
  pending_.push_back(backward_ ? 2 * walls_.last_stop(gate) - 1 : 2 * walls_.first_stop(gate));
  return flood();
}

bool Reach::release(Index owner, Span<Index> nearby) {
  for (Index at = std::exchange(first_post_[owner], kNone); at != kNone;) {
    const Index side = posts_[at].side;
    at = std::exchange(posts_[at].next, std::exchange(spare_post_, at));
    if (reached(side)) continue;
    const Index builder = walls_.owner(walls_.wall(side >> 1));
    if (awake_[builder] != 0) {
      post(builder, side);
      continue;
    }
    // No wall crosses an edge, so one point of it speaks for all. Its first stop is the quickest to
    // find, and will do unless it lies on an awake camera's wall.
    const Index edge = side >> 1;
    const bool clear = awake_[walls_.owner(walls_.crossed(edge))] == 0;
    const Point p = clear ? walls_.position(edge) : walls_.inside(edge);
    const Index* guard = std::find_if(nearby.begin(), nearby.end(),
                                      [&](Index other) { return walls_.covers(other, p); });
    if (guard == nearby.end()) {
      pending_.push_back(side);
    } else {
      post(*guard, side);
    }
  }
  return flood();
}

void Reach::post(Index owner, Index side) {
  if (spare_post_ == kNone) {
    spare_post_ = static_cast<Index>(posts_.size());
    posts_.push_back({kNone, kNone});
  }
  const Index at = std::exchange(spare_post_, posts_[spare_post_].next);
  posts_[at] = {side, std::exchange(first_post_[owner], at)};
}

bool Reach::flood() {
  for (std::size_t step = 1; !pending_.empty(); ++step) {
    if (step % 65536 == 0) control_.poll();
    Index side = pending_.back();
    pending_.pop_back();
    if (reached(side)) continue;
    for (Index wall = walls_.wall(side >> 1); !reached(side);) {
      mark(side);
      if (!reached(side ^ 1)) {
        if (awake_[walls_.owner(wall)] != 0) {
          post(walls_.owner(wall), side ^ 1);
        } else {
          pending_.push_back(side ^ 1);
        }
      }
      const Index stop = walls_.head(side, wall);
      if (walls_.twin(stop) != stop) {
        wall = walls_.crossed(stop);
        side = walls_.turn_left(side, stop);
      } else if ((stop == walls_.last_stop(wall)) != backward_) {
        return false;  // this tip lies beyond the far side
      } else {
        side ^= 1;
      }
    }
  }
  return true;
}

}  // namespace camfence::detail
