#include <algorithm>

#include "flow.hpp"

namespace camfence {

// One run of the solver: the labels and buckets, which a flow does not keep.
//
// label[v] is a lower bound on the pushes from v's out-node to the end. in_label[w] is a lower
// bound on the labels that w's in-node leads to, raised only when a push finds it out of date.
//
// The excess crosses the site as one wave, and most relabelling comes of jams in it. Two measures
// keep those down on large graphs:
// - Ties. Rows often list neighbours from one side of the site to the other, so always taking the
//   first of equals would pack the wave against that side. A seeded coin picks the direction.
// - Thinning. Shortest paths run together, and on a wide site a jam clears only once all the labels
//   far around it have risen. So excess whose label has risen by a few is *parked*, and the rest
//   goes on. The next global relabelling leads what was parked round the full places.
class PushRelabel {
 public:
  PushRelabel(Flow& flow, const Control& control)
      : flow_(flow),
        graph_(flow.graph()),
        control_(control),
        nodes_(flow.nodes_.data()),
        size_(flow.size()),
        label_(size_, 0),
        in_label_(size_, 0),
        links_(size_) {}

  void run() {
    const auto closed = std::count_if(nodes_, nodes_ + size_,
                                      [](const Flow::Node& node) { return node.capacity == 0; });
    if (flow_.arcs_.empty() && closed <= size_ / 64) {
      tosses_ = size_ >= kLarge && has_many_ties();
      label_by_depth();
    } else {
      global_relabel();
    }
    // Where many cameras are closed, surplus is soon stuck, and only exact labels show that
    // quickly.
    const std::size_t pass = graph_.degree_sum() + 8 * static_cast<std::size_t>(size_);
    const std::size_t relabel_period = closed > size_ / 8 ? pass / 3 : 3 * pass;
    std::size_t next_poll = 0, next_global_relabel = relabel_period;
    bool is_due = false;
    Index front = size_;  // the lowest rank that has been active
    while (highest_active_ > 0 || any_parked_) {
      if (highest_active_ == 0 || is_due) {
        if (is_thinning()) most_rise_ = std::min(size_, most_rise_ + 1 + most_rise_ / 8);
        global_relabel();
        next_global_relabel = work_ + relabel_period;
        is_due = false;
        continue;
      }
      Bucket& bucket = buckets_[highest_active_];
      if (bucket.active == kNone) {
        --highest_active_;
        continue;
      }
      const Index v = bucket.active;
      bucket.active = links_[v].next_active;
      front = std::min(front, v);
      discharge(v);
      if (work_ < next_poll) continue;
      control_.poll();
      next_poll = work_ + std::min<std::size_t>(relabel_period / 4, 1 << 16);
      is_due = work_ >= next_global_relabel;
      if (!is_thinning() && is_congested(pass, front)) most_rise_ = kFirstRise;
    }
  }

 private:
  // The label of a node that cannot reach the end.
  static constexpr Index kUnreachable = std::numeric_limits<Index>::max() - 1;
  static constexpr Index kLarge = 8192;  // cameras, below which jams cost too little to avoid
  static constexpr Index kFirstRise = 3;

  enum class Seen : std::uint8_t { kNo, kYes };
  struct BucketLinks {
    Index previous, next, next_active;
  };
  struct Bucket {
    Index first = kNone, active = kNone;
  };

  void label_by_depth() {
    for (Index v = 0; v < size_; ++v) label_[v] = in_label_[v] = graph_.depth(v);
    for (const Index v : graph_.start()) in_label_[v] = kUnreachable;
    fill_buckets();
  }

  // Whether, by a sample, neighbours often have the same capacity.
  bool has_many_ties() const {
    int ties = 0;
    for (Index i = 0; i < 256; ++i) {
      const Index v = size_ / 256 * i;
      ties += nodes_[v].capacity == nodes_[v + 1].capacity;
    }
    return ties > 32;
  }

  // On a narrow site gaps in the labels soon end a jam, at less cost than a global relabelling.
  bool is_wide() const {
    if (size_ < kLarge) return false;
    const double per_level = size_ / (graph_.depth(size_ - 1) + 1.0);
    return per_level > 6 * static_cast<double>(graph_.degree_sum()) / graph_.size();
  }

  bool is_thinning() const { return most_rise_ != kUnreachable; }

  // Whether the wave has cost much more than a pass over the part of the graph that it has crossed.
  // The allowance on top lets one narrow place go by, where thinning costs more than it saves.
  bool is_congested(std::size_t pass, Index front) const {
    const double crossed = 1 - static_cast<double>(front) / size_;
    return may_thin_ &&
           static_cast<double>(work_) > (1.5 + 2 * crossed) * static_cast<double>(pass);
  }

  // A breadth-first search back from the end. Each level lists its in-nodes before it reads their
  // rows, so that those can be fetched ahead. While thinning, it stops soon after the last excess.
  void global_relabel() {
    Index unfound = 0, last_level = kUnreachable;
    for (Index v = graph_.end_count(); is_thinning() && v < size_; ++v) {
      unfound += (nodes_[v].excess > 0) & (label_[v] != kUnreachable);
    }
    out_seen_.assign(size_, Seen::kNo);
    in_seen_.assign(size_, Seen::kNo);
    queue_.resize(size_ + 1);
    entered_.resize(size_ + 1);
    for (const Index v : graph_.start()) in_seen_[v] = Seen::kYes, in_label_[v] = kUnreachable;
    Index begin = 0, end = 0, level = 0;
    for (; end < graph_.end_count(); ++end) queue_[end] = end, out_seen_[end] = Seen::kYes;
    for (; begin < end && level <= last_level; ++level) {
      for (Index at = begin; at < end; ++at) {
        label_[queue_[at]] = level;
        if (level > 0 && nodes_[queue_[at]].excess > 0 && --unfound == 0) last_level = level + 8;
      }
      const Index entered = list_in_nodes(begin, end);
      begin = end;
      end = list_out_nodes(entered, level, end);
    }
    const Index beyond = begin == end ? kUnreachable : level;
    for (Index at = begin; at < end; ++at) label_[queue_[at]] = level;
    for (Index v = 0; v < size_; ++v) {
      label_[v] = std::max(label_[v], out_seen_[v] == Seen::kYes ? 0 : beyond);
      in_label_[v] = std::max(in_label_[v], in_seen_[v] == Seen::kYes ? 0 : beyond);
    }
    fill_buckets();
  }

  // Lists in entered_ the unseen in-nodes that lead to this part of the queue, and counts them.
  Index list_in_nodes(Index begin, Index end) {
    Index* const entered = entered_.data();
    Seen* const seen = in_seen_.data();
    Index count = 0;
    for (Index at = begin; at < end; ++at) {
      const Index soon = nodes_[queue_[std::min(at + 8, end - 1)]].first_out;
      detail::prefetch(flow_.arcs_.data() + std::max(soon, 0));
      const Index v = queue_[at];
      const bool is_new = (nodes_[v].through < nodes_[v].capacity) & (seen[v] == Seen::kNo);
      entered[count] = v;
      count += is_new;
      seen[v] = is_new ? Seen::kYes : seen[v];
      for (Index a = nodes_[v].first_out; a != kNone; a = flow_.arcs_[a].next_out) {
        const Index w = entered[count] = flow_.arcs_[a].to;
        count += seen[w] == Seen::kNo;
        seen[w] = Seen::kYes;
      }
    }
    return count;
  }

  // Queues from `end` on the unseen out-nodes that lead to those in-nodes. Returns the new end.
  Index list_out_nodes(Index entered, Index level, Index end) {
    Index* const queue = queue_.data();
    Seen* const seen = out_seen_.data();
    for (Index i = 0; i < std::min(entered, 6); ++i) fetch_row(graph_, entered_[i]);
    for (Index i = 0; i < entered; ++i) {
      if (++rows_read_ % 4096 == 0) control_.poll();
      if (i + 6 < entered) fetch_row(graph_, entered_[i + 6]);
      const Index w = entered_[i];
      in_label_[w] = level;
      const auto enqueue = [&](Index v) {
        queue[end] = v;
        end += seen[v] == Seen::kNo;
        seen[v] = Seen::kYes;
      };
      for (const Index v : graph_.neighbours(w)) enqueue(v);
      if (nodes_[w].through > 0) enqueue(w);
    }
    return end;
  }

  void fill_buckets() {
    buckets_.clear();
    any_parked_ = false;
    if (may_thin_) first_label_ = label_;
    highest_active_ = 0;
    for (Index v = graph_.end_count(); v < size_; ++v) {
      if (label_[v] == kUnreachable) continue;
      join_bucket(v);
      if (nodes_[v].excess > 0) activate(v);
    }
  }

  void join_bucket(Index v) {
    if (static_cast<std::size_t>(label_[v]) >= buckets_.size()) buckets_.resize(label_[v] + 1);
    Index& first = buckets_[label_[v]].first;
    links_[v].previous = kNone;
    links_[v].next = first;
    if (first != kNone) links_[first].previous = v;
    first = v;
  }

  void activate(Index v) {
    Index& active = buckets_[label_[v]].active;
    links_[v].next_active = active;
    active = v;
    highest_active_ = std::max(highest_active_, label_[v]);
  }

  void move_excess(Index from, Index to, Amount amount) {
    if (nodes_[to].excess == 0 && label_[to] > 0) activate(to), fetch_row(graph_, to);
    nodes_[to].excess += amount;
    nodes_[from].excess -= amount;
  }

  // Returns false if v turns out to be stuck.
  bool relabel(Index v, Index label) {
    const Index old = label_[v];
    const BucketLinks links = links_[v];
    (links.previous == kNone ? buckets_[old].first : links_[links.previous].next) = links.next;
    if (links.next != kNone) links_[links.next].previous = links.previous;
    if (buckets_[old].first == kNone) {  // a gap: nothing above it can reach the end
      for (std::size_t above = old + 1; above < buckets_.size(); ++above) {
        for (Index u = buckets_[above].first; u != kNone; u = links_[u].next)
          label_[u] = kUnreachable;
      }
      buckets_.resize(old);
      highest_active_ = old - 1;
      label = kUnreachable;
    }
    // A label above the top bucket would leave a gap below itself.
    label_[v] = static_cast<std::size_t>(label) > buckets_.size() ? kUnreachable : label;
    if (label_[v] == kUnreachable) return false;
    join_bucket(v);
    return true;
  }

  void discharge(Index v) {
    const Span<Index> row = graph_.neighbours(v);
    if (admissible_.size() <= row.size()) admissible_.resize(2 * row.size() + 1);
    Index* const admissible = admissible_.data();
    const Index* const in_label = in_label_.data();
    const bool may_return = !graph_.at_start(v);
    while (true) {
      if (is_thinning() && label_[v] - first_label_[v] > most_rise_) {
        any_parked_ = true;
        return;
      }
      work_ += row.size() + 8;
      const Index below = label_[v] - 1;
      Index lowest = kUnreachable;
      std::size_t count = 0;
      for (const Index w : row) {
        const Index label = in_label[w];
        admissible[count] = w;
        count += label == below;
        lowest = std::min(lowest, label);
      }
      if (may_return && nodes_[v].through > 0) {
        admissible[count] = v;
        count += in_label[v] == below;
        lowest = std::min(lowest, in_label[v]);
      }
      if (tosses_ && toss()) std::reverse(admissible, admissible + count);
      if (push_onward(v, count, below)) return;
      for (std::size_t i = 0; i < count; ++i) {
        if (push_back(v, admissible[i], below)) return;
      }
      if (!relabel(v, std::max(lowest, below + 1) + 1)) return;
    }
  }

  bool toss() {
    random_ = random_ * 1664525 + 1013904223;
    return random_ >> 31 != 0;
  }

  // Through the chosen cameras in order of falling residual capacity. Returns whether v is drained.
  bool push_onward(Index v, std::size_t count, Index below) {
    for (int round = 0;; ++round) {
      // A camera with very many neighbours cannot afford a search for each of them.
      if (round == 16) return push_in_turn(v, count, below);
      Index best = kNone;
      Amount most = 0;
      for (std::size_t i = 0; i < count; ++i) {
        const Amount spare = residual(admissible_[i], below);
        // Written as a choice, this becomes a branch that is often mispredicted.
        best ^= (best ^ admissible_[i]) & -static_cast<Index>(spare > most);
        most = std::max(most, spare);
      }
      if (best == kNone) return false;
      if (push_through(v, best, most)) return true;
    }
  }

  bool push_in_turn(Index v, std::size_t count, Index below) {
    for (std::size_t i = 0; i < count; ++i) {
      const Amount spare = residual(admissible_[i], below);
      if (spare > 0 && push_through(v, admissible_[i], spare)) return true;
    }
    return false;
  }

  Amount residual(Index w, Index below) const {
    return (nodes_[w].capacity - nodes_[w].through) & -static_cast<Amount>(label_[w] == below);
  }

  bool push_through(Index v, Index w, Amount spare) {
    const Amount amount = std::min(nodes_[v].excess, spare);
    flow_.add(v, w, amount);
    nodes_[w].through += amount;
    move_excess(v, w, amount);
    return nodes_[v].excess == 0;
  }

  // Takes the place of flow that enters w, and hands that back to where it came from. If w is v
  // itself, the excess simply goes back. Returns whether v is drained.
  bool push_back(Index v, Index w, Index below) {
    Index lowest = kUnreachable;
    for (Index a = nodes_[w].first_in; a != kNone;) {
      ++work_;
      const Flow::Arc arc = flow_.arcs_[a];
      if (label_[arc.from] == below) {
        const Amount amount = std::min(nodes_[v].excess, arc.amount);
        flow_.take(a, amount);
        if (w == v) {
          nodes_[v].through -= amount;
        } else {
          flow_.add(v, w, amount);
          lowest = below + 1;
        }
        move_excess(v, arc.from, amount);
        if (nodes_[v].excess == 0) return true;
      } else {
        lowest = std::min(lowest, label_[arc.from]);
      }
      a = arc.next_in;
    }
    in_label_[w] = nodes_[w].through < nodes_[w].capacity ? std::min(lowest, label_[w]) : lowest;
    return false;
  }

  Flow& flow_;
  const Graph& graph_;
  const Control& control_;
  Flow::Node* const nodes_;
  const Index size_;
  const bool may_thin_ = is_wide();
  Buffer<Index> label_, in_label_, queue_, entered_, admissible_;
  Buffer<Index> first_label_;  // as of the last global relabelling
  Buffer<Seen> out_seen_, in_seen_;
  Buffer<BucketLinks> links_;
  std::vector<Bucket> buckets_;  // bucket 0, the cameras at the end, lists nobody
  Index highest_active_ = 0;
  Index most_rise_ = kUnreachable;  // above its first label, before a camera is parked
  bool tosses_ = false;             // for the direction in which to try the admissible cameras
  std::uint32_t random_ = 0;
  bool any_parked_ = false;
  std::size_t work_ = 0, rows_read_ = 0;
};

void Flow::solve(const Control& control) {
  arcs_.reserve(2 * nodes_.size());
  PushRelabel(*this, control).run();
}

}  // namespace camfence
