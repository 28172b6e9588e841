// The maximum flow from start to end when cameras, not links, have capacities. Cameras are ranks.
//
// Terms. Each camera is split into an *in-node* and an *out-node*, joined by an arc with its
// capacity; a link is an unbounded arc from either camera's out-node to the other's in-node. The
// split graph is never built. A camera records what passes `through` it, and only the links that
// carry flow have an `Arc`.
//
// Method. Highest-label push-relabel with gap and global relabelling (Goldberg and Tarjan). The
// split graph is bipartite, so each push crosses an in-node and lands on the out-node beyond it
// (the two-edge rule of Ahuja, Orlin, Stein and Tarjan), and only out-nodes are ever active. Among
// equally good neighbours it picks the one with the most residual capacity, which keeps paths wide
// and so shifts few.
//
// Invariants. The flow is a preflow: an out-node may hold excess, and an in-node holds none. A
// camera at the start is always saturated and has no arc into it. A camera at the end has no arc
// out of it, and its excess is what it delivers. Surplus is never sent back to the start: neither
// the cut nor the paths need that.
//
// Overflow. Each capacity, and the sum of those at the start, must not exceed kMaxAmount. No
// excess, arc or total can then exceed it either.
//
// Complexity. O(n^2 m) at worst; a few passes over the links on graphs of real sites.
//
// Speed. Cameras are renumbered breadth first from the end, so that neighbours share the cache and
// the first labels come free. On large graphs a seeded coin breaks ties, and on wide ones jammed
// excess waits for the next global relabelling.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "camfence/buffer.hpp"
#include "camfence/graph.hpp"

namespace camfence {

using detail::Buffer;

using Amount = std::int64_t;
inline constexpr Amount kMaxAmount = Amount{1} << 62;

// Which of a camera's nodes lie on the start's side of a cut.
enum Sides : std::uint8_t { kNeither = 0, kIn = 1, kOut = 2, kBoth = 3 };

class Flow {
 public:
  struct Node {
    Amount capacity, through, excess;
    Index first_in, first_out;  // its arcs
  };
  struct Arc {
    Amount amount;
    Index from, to, next_in, next_out;
  };

  Flow() = default;
  // No flow yet. capacity(rank) is asked of each connected camera. The graph must outlive this.
  template <class Capacity>
  Flow(const Graph& graph, Capacity&& capacity) : graph_(&graph), nodes_(graph.connected()) {
    for (Index v = 0; v < size(); ++v) nodes_[v] = {capacity(v), 0, 0, kNone, kNone};
    for (const Index v : graph.start()) nodes_[v].through = nodes_[v].excess = nodes_[v].capacity;
  }

  // Makes the flow a maximum one, starting from what it is.
  void solve(const Control& control);
  // Keeps the preflow valid, though perhaps not maximum. The capacity must not fall.
  void raise_capacity(Index v, Amount capacity);

  const Graph& graph() const { return *graph_; }
  Index size() const { return static_cast<Index>(nodes_.size()); }
  const Node& node(Index v) const { return nodes_[v]; }
  const Arc& arc(Index a) const { return arcs_[a]; }
  Amount value() const;

  // Of a maximum flow: the start's side of the minimum cut nearest the start. The cut itself is
  // the cameras that are kIn.
  std::vector<std::uint8_t> start_side(const Control& control) const;

 private:
  friend class PushRelabel;
  friend class IncrementalMaxFlow;

  // The arc between two cameras, or kNone.
  Index find(Index from, Index to) const;
  void add(Index from, Index to, Amount amount);
  // Takes from an arc, and frees the arc if that empties it.
  void take(Index a, Amount amount);

  const Graph* graph_ = nullptr;
  Buffer<Node> nodes_;
  Buffer<Arc> arcs_;
  Index free_arc_ = kNone;  // a list through next_in
};

inline Index Flow::find(Index from, Index to) const {
  Index a = nodes_[to].first_in;
  while (a != kNone && arcs_[a].from != from) a = arcs_[a].next_in;
  return a;
}

inline void Flow::add(Index from, Index to, Amount amount) {
  Index a = find(from, to);
  if (a != kNone) {
    arcs_[a].amount += amount;
    return;
  }
  if (free_arc_ == kNone) {
    a = static_cast<Index>(arcs_.size());
    arcs_.emplace_back();
  } else {
    a = free_arc_;
    free_arc_ = arcs_[a].next_in;
  }
  arcs_[a] = {amount, from, to, nodes_[to].first_in, nodes_[from].first_out};
  nodes_[to].first_in = nodes_[from].first_out = a;
}

inline void Flow::take(Index a, Amount amount) {
  Arc& arc = arcs_[a];
  arc.amount -= amount;
  if (arc.amount > 0) return;
  Index* link = &nodes_[arc.to].first_in;
  while (*link != a) link = &arcs_[*link].next_in;
  *link = arc.next_in;
  link = &nodes_[arc.from].first_out;
  while (*link != a) link = &arcs_[*link].next_out;
  *link = arc.next_out;
  arc.next_in = free_arc_;
  free_arc_ = a;
}

// Readies the cache for a camera's neighbours.
inline void fetch_row(const Graph& graph, Index v) {
  const Span<Index> row = graph.neighbours(v);
  detail::prefetch(row.begin());
  detail::prefetch(row.begin() + row.size() / 2);
  detail::prefetch(row.end());
}

// The cameras that are kIn.
std::vector<Index> cut_of(const std::vector<std::uint8_t>& sides);
// A camera without capacity is kIn wherever it stands on the start's side. It holds the flow back
// only if it touches the end, or a camera beyond the cut.
bool leads_beyond(const Graph& graph, const std::vector<std::uint8_t>& sides, Index v);

}  // namespace camfence
