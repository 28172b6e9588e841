#include <algorithm>
#include <limits>
#include <stdexcept>

#include "camfence/power.hpp"

namespace camfence {
namespace {

// What is left of a flow, as lists of arcs. A path runs from the source to the sink.
class RemainingFlow {
 public:
  RemainingFlow(const Shifts& paths, Span<double> priority, Span<Index> awake)
      : source_(static_cast<Index>(priority.size())), sink_(source_ + 1), nodes_(sink_ + 1) {
    const auto checked = [&](Index node) {
      if (node < 0 || node >= source_) throw std::invalid_argument("a node is out of range");
      return node;
    };
    for (std::size_t i = 0; i < paths.size(); ++i) {
      Index tail = source_;
      for (const Index head : paths.barrier(i)) {
        add(tail, checked(head), paths.durations[i], priority);
        tail = head;
      }
      add(tail, sink_, paths.durations[i], priority);
    }
    for (const Index node : awake) nodes_[checked(node)].used = round_;
  }

  // Takes the next path out of the flow, and returns its amount, or 0 if there is none.
  double take(std::vector<Index>& path) {
    ++round_;
    route_.clear();
    for (Index at = source_; at != sink_; at = arcs_[route_.back()].head) {
      if (extend(at, true)) continue;
      // Only a cycle in the flow can lead into a dead end.
      ++round_;
      route_.clear();
      if (!extend(source_, false)) return 0;
    }
    double amount = std::numeric_limits<double>::infinity();
    for (const Index arc : route_) amount = std::min(amount, arcs_[arc].amount);
    path.clear();
    for (const Index arc : route_) {
      arcs_[arc].amount -= amount;
      if (arcs_[arc].head != sink_) path.push_back(arcs_[arc].head);
    }
    return amount;
  }

 private:
  struct Arc {
    Index tail, head, next;
    double amount;
  };
  struct Node {
    Index first = kNone, via = kNone;
    std::int64_t used = -1, seen = -1;
  };

  void add(Index tail, Index head, double amount, Span<double> priority) {
    const auto key = [&](Index node) { return node == sink_ ? -1.0 : priority[node]; };
    Index before = kNone;
    for (Index arc = nodes_[tail].first; arc != kNone; arc = arcs_[arc].next) {
      if (arcs_[arc].head == head) {
        arcs_[arc].amount += amount;
        return;
      }
      if (key(arcs_[arc].head) > key(head)) break;
      before = arc;
    }
    Index& link = before == kNone ? nodes_[tail].first : arcs_[before].next;
    const Index next = link;
    link = static_cast<Index>(arcs_.size());
    arcs_.push_back({tail, head, next, amount});
  }

  // Extends the route by the fewest arcs to the sink or, if `rejoin`, to the path before.
  bool extend(Index from, bool rejoin) {
    ++search_;
    queue_.assign(1, from);
    for (std::size_t i = 0; i < queue_.size(); ++i) {
      for (Index arc = nodes_[queue_[i]].first; arc != kNone; arc = arcs_[arc].next) {
        const Index head = arcs_[arc].head;
        Node& node = nodes_[head];
        if (arcs_[arc].amount <= 0 || node.seen == search_ || node.used == round_) continue;
        node.seen = search_;
        node.via = arc;
        if (head == sink_ || (rejoin && node.used == round_ - 1)) {
          const auto kept = static_cast<std::ptrdiff_t>(route_.size());
          for (Index at = head; at != from; at = arcs_[nodes_[at].via].tail) {
            nodes_[at].used = round_;
            route_.push_back(nodes_[at].via);
          }
          std::reverse(route_.begin() + kept, route_.end());
          return true;
        }
        queue_.push_back(head);
      }
    }
    return false;
  }

  Index source_, sink_;
  std::vector<Node> nodes_;
  std::vector<Arc> arcs_;
  std::vector<Index> route_, queue_;
  std::int64_t round_ = 0, search_ = 0;
};

}  // namespace

Shifts steady_paths(const Shifts& paths, Span<double> priority, Span<Index> awake, double enough,
                    const Control& control) {
  if (paths.k != 1) throw std::invalid_argument("k must be 1");
  paths.check(static_cast<Index>(priority.size()));
  RemainingFlow flow(paths, priority, awake);
  Shifts steady;
  std::vector<Index> path;
  while (enough > 0) {
    control.poll();
    const double amount = flow.take(path);
    if (amount == 0) break;
    steady.durations.push_back(amount);
    steady.add_barrier(path);
    enough -= amount;
  }
  return steady;
}

}  // namespace camfence
