// The plane graph that outlines and gates make.
//
// A *wall* is a gate or a closed outline; the gates come first. A *stop* is a place on a wall where
// another crosses it, or a gate's tip. Each wall's stops are numbered in order along it. Edge e
// runs from stop e to the next. Side 2e is that edge walked forwards and side 2e + 1 backwards,
// and a side stands for the ground on its left.
#pragma once

#include <cstdint>
#include <vector>

#include "camfence/breach_free.hpp"
#include "camfence/buffer.hpp"
#include "crossings.hpp"

namespace camfence::detail {

// A well-mixed number in [0, 1) that depends on the key alone.
inline double scatter(std::uint64_t key) {
  key = (key + 1) * 0x9e3779b97f4a7c15U;
  key = (key ^ (key >> 30)) * 0xbf58476d1ce4e5b9U;
  key = (key ^ (key >> 27)) * 0x94d049bb133111ebU;
  return static_cast<double>((key ^ (key >> 31)) >> 11) * 0x1p-53;
}

class Walls {
 public:
  Walls(const Outlines& outlines, const Passage& passage, const Control& control);

  Index size() const { return lines_.size(); }
  Index gates() const { return gates_; }
  bool ring() const { return gates_ == 1; }
  // Whether a strip lies on the left of this gate.
  bool faces_left(Index gate) const { return (gate == 0) == entry_on_left_; }
  // Points are kept relative to this one.
  Point origin() const { return origin_; }
  const Box& box(Index wall) const { return lines_.boxes[wall]; }
  Span<Point> points(Index wall) const {
    return {&lines_.points[lines_.first[wall]],
            static_cast<std::size_t>(lines_.first[wall + 1] - lines_.first[wall])};
  }

  // Cameras that have walls are renumbered as *owners*, neighbours close together. Each gate has
  // an owner of its own, with its number and no camera.
  Index owners() const { return static_cast<Index>(camera_.size()); }
  Index owner(Index wall) const { return owner_[wall]; }
  Index camera(Index owner) const { return camera_[owner]; }
  Index first_wall(Index owner) const { return first_wall_[owner]; }
  bool covers(Index owner, Point p) const;

  Index stop_count() const { return first_stop_.back(); }
  Index first_stop(Index wall) const { return first_stop_[wall]; }
  Index last_stop(Index wall) const { return first_stop_[wall + 1] - 1; }
  // The same place on the wall that crosses here. A tip is its own twin.
  Index twin(Index stop) const { return stops_[stop].twin; }
  Index crossed(Index stop) const { return stops_[stop].crossed; }
  Index wall(Index stop) const { return crossed(twin(stop)); }
  Index after(Index stop, Index wall) const {
    return stop == last_stop(wall) ? first_stop(wall) : stop + 1;
  }
  Index before(Index stop, Index wall) const {
    return stop == first_stop(wall) ? last_stop(wall) : stop - 1;
  }
  // Whether the other wall passes from this one's right to its left.
  bool leftward(Index stop) const { return (segment_[stop] & 1) != 0; }
  // The stop that a side of this wall leads to.
  Index head(Index side, Index wall) const {
    return (side & 1) == 0 ? after(side >> 1, wall) : side >> 1;
  }
  // The next side round the same face, from a head that is no tip.
  Index turn_left(Index side, Index head) const {
    const bool forward = ((side & 1) == 0) == leftward(head);
    return forward ? 2 * twin(head) : 2 * before(twin(head), crossed(head)) + 1;
  }
  Point position(Index stop) const;
  // A point on an edge, clear of its stops.
  Point inside(Index edge) const;

 private:
  struct Stop {
    Index twin, crossed;
  };

  void add_outlines(const Outlines& outlines, const Control& control);
  void add_stops(const Control& control);

  Lines lines_;
  Point origin_;
  Index gates_;
  bool entry_on_left_;
  std::vector<Index> owner_, camera_, first_wall_, first_stop_;
  Buffer<Stop> stops_;
  Buffer<Index> segment_;  // twice each stop's segment, plus 1 if leftward
};

}  // namespace camfence::detail
