// The arrangement of the outlines and gates: the plane graph into which they cut each other.
//
// A *curve* is a gate or a closed outline; the gates come first. A *vertex* is a place on a curve
// where another crosses it, or a gate's tip. A crossing is thus two vertices, one on each curve,
// and they are each other's *mate*. Each curve's vertices are numbered in order along it. Edge e
// runs from vertex e to the next. *Half-edge* 2e is that edge walked forwards and 2e + 1 backwards,
// and a half-edge stands for the face on its left.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "camfence/breach_free.hpp"
#include "camfence/buffer.hpp"
#include "crossings.hpp"
#include "random.hpp"

namespace camfence::detail {

class Arrangement {
 public:
  // Of the cameras that are `chosen`. A curve's shape does not depend on which others are. From
  // `on_read` on, the outlines are not needed.
  Arrangement(const Outlines& outlines, const std::vector<bool>& chosen, const Passage& passage,
              const Control& control, const std::function<void()>& on_read = {});

  Index size() const { return lines_.size(); }
  Index gates() const { return gates_; }
  bool ring() const { return gates_ == 1; }
  // Whether a strip lies on the left of this gate.
  bool faces_left(Index gate) const { return (gate == 0) == entry_on_left_; }
  // Points are kept relative to this one.
  Point origin() const { return origin_; }
  // A curve's number among the outlines. A gate's is negative.
  Index loop(Index curve) const { return loop_[curve]; }
  // It may be a little too large.
  Box box(Index curve) const {
    const std::array<float, 4>& box = curves_[curve].box;
    return {{box[0], box[1]}, {box[2], box[3]}};
  }
  Span<Point> points(Index curve) const {
    return {&lines_.points[curves_[curve].first_point],
            static_cast<std::size_t>(curves_[curve + 1].first_point - curves_[curve].first_point)};
  }

  // Cameras that have curves are renumbered as *owners*, neighbours close together. Each gate has
  // an owner of its own, with its number and no camera.
  Index owners() const { return static_cast<Index>(camera_.size()); }
  Index owner(Index curve) const { return curves_[curve].owner; }
  Index camera(Index owner) const { return camera_[owner]; }
  Index first_curve(Index owner) const { return first_curve_[owner]; }
  Box owner_box(Index owner) const {
    Box all;
    for (Index curve = first_curve_[owner]; curve < first_curve_[owner + 1]; ++curve) {
      all.include(box(curve).low);
      all.include(box(curve).high);
    }
    return all;
  }
  bool covers(Index owner, Point p) const;

  Index vertex_count() const { return curves_.back().first_vertex; }
  Index first_vertex(Index curve) const { return curves_[curve].first_vertex; }
  Index last_vertex(Index curve) const { return curves_[curve].last_vertex; }
  // The same place on the curve that crosses here. A tip is its own mate.
  Index mate(Index vertex) const { return vertices_[vertex].mate; }
  Index crossed(Index vertex) const { return vertices_[vertex].crossing >> 1; }
  Index curve(Index vertex) const { return crossed(mate(vertex)); }
  Index after(Index vertex, Index curve) const {
    return vertex == last_vertex(curve) ? first_vertex(curve) : vertex + 1;
  }
  Index before(Index vertex, Index curve) const {
    return vertex == first_vertex(curve) ? last_vertex(curve) : vertex - 1;
  }
  // Whether the other curve passes from this one's right to its left.
  bool leftward(Index vertex) const { return (vertices_[vertex].crossing & 1) != 0; }
  // The vertex that a half-edge of this curve leads to.
  Index head(Index half_edge, Index curve) const {
    return (half_edge & 1) == 0 ? after(half_edge >> 1, curve) : half_edge >> 1;
  }
  // The next half-edge round the same face, from a head that is no tip.
  Index next_in_face(Index half_edge, Index head) const {
    const bool forward = ((half_edge & 1) == 0) == leftward(head);
    return forward ? 2 * mate(head) : 2 * before(mate(head), crossed(head)) + 1;
  }
  // A vertex's name in every arrangement that has it: the loop and segment of either curve.
  using Name = std::array<Index, 4>;
  Name name(Index vertex) const;
  // Readies the cache for `mate` and `crossed`.
  void prefetch(Index vertex) const { detail::prefetch(&vertices_[vertex]); }
  void prefetch_curve(Index curve) const { detail::prefetch(&curves_[curve]); }
  Point position(Index vertex) const;
  // A point on an edge, clear of its vertices.
  Point inside(Index edge) const;

 private:
  struct Vertex {
    Index mate;
    Index crossing;  // twice the curve that crosses, plus 1 if leftward
  };

  // All that a sweep reads of a curve, in half a cache line. One more follows the last curve's.
  struct Curve {
    Index first_vertex, last_vertex, first_point, owner;
    std::array<float, 4> box;
  };

  void add_outlines(const Outlines& outlines, const std::vector<bool>& chosen,
                    const Control& control);
  void add_vertices(const Control& control);
  void order_vertices(const Control& control);
  Index segment(Index vertex, Index curve) const;

  Lines lines_;
  Point origin_;
  Index gates_;
  bool entry_on_left_;
  std::vector<Index> loop_, camera_, first_curve_;
  Buffer<Curve> curves_;
  Buffer<Vertex> vertices_;
  Buffer<Index> first_on_segment_;  // a vertex, for each segment
};

}  // namespace camfence::detail
