#include "reachable.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace camfence::detail {

ReachableRegion::ReachableRegion(const Arrangement& arrangement, bool backward,
                                 const std::vector<Index>& awake, const Control& control)
    : arrangement_(arrangement),
      backward_(backward),
      awake_(awake),
      control_(control),
      reached_(arrangement.vertex_count(), 0),
      guarded_(arrangement.owners()) {
  // With its far side marked, the flood neither crosses a strip's gate nor rounds its tip.
  for (Index gate = 0; gate < arrangement.gates(); ++gate) {
    for (Index edge = arrangement.first_vertex(gate); edge < arrangement.last_vertex(gate);
         ++edge) {
      if (!arrangement.ring()) mark(2 * edge + (arrangement.faces_left(gate) ? 1 : 0));
    }
    reached_[arrangement.last_vertex(gate)] = 3;  // no edge joins a gate's tips
  }
}

void ReachableRegion::inherit(const ReachableRegion& held) {
  reached_ = held.reached_;
  guarded_ = held.guarded_;
}

void ReachableRegion::keep_off(const ReachableRegion& held) {
  // The gates' far sides are left out, so that a chain can still follow a gate from its tip.
  for (std::size_t edge = 0; edge < reached_.size(); ++edge) {
    reached_[edge] |= (held.reached_[edge] & ~reached_[edge] & 3) << 2;
  }
}

Rim ReachableRegion::rim() const {
  const auto on_rim = [&](Index edge) { return reached(2 * edge) != reached(2 * edge + 1); };
  // The rim turns only where it meets a gate or another of its own curves.
  std::vector<bool> turns(arrangement_.size());
  for (Index curve = 0; curve < arrangement_.size(); ++curve) {
    turns[curve] = curve < arrangement_.gates();
    for (Index edge = arrangement_.first_vertex(curve);
         !turns[curve] && edge <= arrangement_.last_vertex(curve); ++edge) {
      turns[curve] = on_rim(edge);
    }
  }
  Rim found;
  for (Index curve = arrangement_.gates(); curve < arrangement_.size(); ++curve) {
    if (!turns[curve]) continue;
    found.cameras.push_back(arrangement_.camera(arrangement_.owner(curve)));
    for (Index from = arrangement_.first_vertex(curve); from <= arrangement_.last_vertex(curve);
         ++from) {
      if (!on_rim(from) || !turns[arrangement_.crossed(from)]) continue;
      Index to = arrangement_.after(from, curve);
      while (!turns[arrangement_.crossed(to)]) to = arrangement_.after(to, curve);
      found.stretches.push_back({arrangement_.name(from), arrangement_.name(to)});
    }
  }
  return found;
}

bool ReachableRegion::enter_up_to(const Rim& rim) {
  std::map<Arrangement::Name, Arrangement::Name> ends;
  for (const Rim::Stretch& stretch : rim.stretches) ends.emplace(stretch.from, stretch.to);
  for (Index curve = arrangement_.gates(); curve < arrangement_.size(); ++curve) {
    const auto any = ends.lower_bound({arrangement_.loop(curve), kNone, 0, 0});
    if (any == ends.end() || any->first[0] != arrangement_.loop(curve)) continue;
    for (Index from = arrangement_.first_vertex(curve); from <= arrangement_.last_vertex(curve);
         ++from) {
      const auto end = ends.find(arrangement_.name(from));
      if (end == ends.end()) continue;
      Index edge = from;
      do {
        reached_[edge] |= kOnRim;
        edge = arrangement_.after(edge, curve);
      } while (edge != from && arrangement_.name(edge) != end->second);
      if (arrangement_.name(edge) != end->second) return false;
    }
  }
  const bool held = enter();
  for (std::uint8_t& bits : reached_) bits &= kOnRim - 1;
  return held;
}

bool ReachableRegion::enter() {
  const Index gate = arrangement_.ring() || arrangement_.faces_left(0) != backward_ ? 0 : 1;
  return flood(backward_ ? 2 * arrangement_.last_vertex(gate) - 1
                         : 2 * arrangement_.first_vertex(gate));
}

bool ReachableRegion::release(Index owner, Span<Index> nearby) {
  const std::vector<Index> guarded = std::exchange(guarded_[owner], {});
  for (const Index half_edge : guarded) {
    arrangement_.prefetch(half_edge >> 1);
    reached_[half_edge >> 1] |= kLoose;
  }
  for (const Index half_edge : guarded) {
    const Index edge = half_edge >> 1;
    if (!is_loose(edge)) continue;
    const Index curve = arrangement_.curve(edge);
    Index guard = arrangement_.owner(curve);
    if (awake_[guard] == 0) guard = guard_of(edge, nearby);
    if (guard != kNone) {
      hand_over(edge, curve, guard);
    } else if (!flood(half_edge)) {
      return false;
    }
  }
  return true;
}

// No curve crosses an edge, so one point of it speaks for all. Its first vertex is the quickest to
// find, and will do unless it lies on an awake camera's curve.
Index ReachableRegion::guard_of(Index edge, Span<Index> nearby) const {
  const bool clear = awake_[arrangement_.owner(arrangement_.crossed(edge))] == 0;
  const Point p = clear ? arrangement_.position(edge) : arrangement_.inside(edge);
  const Index* guard = std::find_if(nearby.begin(), nearby.end(),
                                    [&](Index other) { return arrangement_.covers(other, p); });
  return guard == nearby.end() ? kNone : *guard;
}

// A guard that sees one edge sees the next along the curve too, unless its own outline crosses
// between them. So a stretch of the rim needs only one look at the geometry.
void ReachableRegion::hand_over(Index edge, Index curve, Index guard) {
  const auto take = [&](Index loose) {
    reached_[loose] &= ~kLoose;
    assign_guard(guard, 2 * loose + (reached_[loose] & 1));  // the side that is not reached
  };
  const Index first = arrangement_.first_curve(guard), last = arrangement_.first_curve(guard + 1);
  const auto stays_within = [&](Index vertex) {
    return arrangement_.crossed(vertex) < first || arrangement_.crossed(vertex) >= last;
  };
  take(edge);
  for (Index on = arrangement_.after(edge, curve); is_loose(on) && stays_within(on);
       on = arrangement_.after(on, curve)) {
    take(on);
  }
  while (stays_within(edge) && is_loose(edge = arrangement_.before(edge, curve))) take(edge);
}

bool ReachableRegion::change_guard(Span<Index> before, Span<Index> after) {
  const auto box_of = [&](Index owner) { return arrangement_.owner_box(owner); };
  std::vector<Box> boxes(after.size());
  std::transform(after.begin(), after.end(), boxes.begin(), box_of);
  std::vector<Index> nearby;
  for (const Index owner : before) {
    if (awake_[owner] != 0 || guarded_[owner].empty()) continue;
    control_.poll();
    const Box box = box_of(owner);
    nearby.clear();
    for (std::size_t i = 0; i < after.size(); ++i) {
      if (boxes[i].meets(box)) nearby.push_back(after[i]);
    }
    if (!release(owner, nearby)) return false;
  }
  return true;
}

bool ReachableRegion::flood(Index seed) {
  pending_.assign(1, seed);
  for (std::size_t step = 1; !pending_.empty(); ++step) {
    if (step % 65536 == 0) control_.poll();
    Index half_edge = pending_.back();
    pending_.pop_back();
    if (reached(half_edge)) continue;
    for (Index curve = arrangement_.curve(half_edge >> 1); !reached(half_edge);) {
      if (kept_off(half_edge)) return false;
      mark(half_edge);
      if (!reached(half_edge ^ 1)) {
        if (awake_[arrangement_.owner(curve)] != 0 || (reached_[half_edge >> 1] & kOnRim) != 0) {
          assign_guard(arrangement_.owner(curve), half_edge ^ 1);
        } else {
          pending_.push_back(half_edge ^ 1);
          arrangement_.prefetch(arrangement_.mate(half_edge >> 1));
        }
      }
      const Index vertex = arrangement_.head(half_edge, curve);
      if (arrangement_.mate(vertex) != vertex) {
        curve = arrangement_.crossed(vertex);
        half_edge = arrangement_.next_in_face(half_edge, vertex);
      } else if ((vertex == arrangement_.last_vertex(curve)) != backward_) {
        return false;  // this tip lies beyond the far side
      } else {
        half_edge ^= 1;
      }
    }
  }
  return true;
}

}  // namespace camfence::detail
