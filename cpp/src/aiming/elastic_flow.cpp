#include "aiming/elastic_flow.hpp"

#include <algorithm>
#include <limits>

#include "bits.hpp"

namespace camfence {
namespace {

constexpr int kToll = 1;         // to enter the bypass; a step along it costs 1
constexpr Index kDeepest = 500;  // the longest path that `block` may recurse along
constexpr auto kUnlimited = std::numeric_limits<ElasticFlow::Amount>::max();

std::uint64_t bit_of(Index node) { return std::uint64_t{1} << (node & 63); }

}  // namespace

ElasticFlow::ElasticFlow(std::vector<Camera> cameras)
    : cameras_(std::move(cameras)),
      count_(static_cast<Index>(cameras_.size())),
      source_(hub(count_ - 1) + 1),
      sink_(source_ + 1),
      row_{0},
      start_(count_ / 64 + 1),
      unseen_(sink_ / 64 + 1),
      end_(count_),
      through_(count_),
      excess_(sink_ + 1),
      inflows_(sink_ + 1),
      potential_(sink_ + 1),
      queue_(sink_ + 1),
      depth_(sink_ + 1),
      reached_by_(sink_ + 1) {
  for (Index c = 0; c < count_; ++c) {
    row_.push_back(row_.back() + cameras_[c].highest / 64 - cameras_[c].lowest / 64 + 1);
    if (c == 0 || hub(c) != hub(c - 1)) hub_first_.push_back(c);
  }
  hub_first_.push_back(count_);
  linked_.resize(row_.back());
}

// Stops, and returns true, once visit(other) does. `among` is a set to keep to, or null.
template <class Visit>
bool ElasticFlow::each_linked(Index camera, const Word* among, Visit&& visit) const {
  Index word = cameras_[camera].lowest >> 6;
  for (std::size_t at = row_[camera], past = row_[camera + 1]; at < past; ++at, ++word) {
    for (Word set = linked_[at] & (among ? among[word] : ~Word{0}); set != 0; set &= set - 1) {
      if (visit(64 * word + lowest_bit(set))) return true;
    }
  }
  return false;
}

// The same for the residual arcs of no reduced cost that lead to unseen nodes.
template <class Visit>
bool ElasticFlow::each_step(Index node, Visit&& visit) {
  const int level = potential_[node];
  const auto offer = [&](Index head, int cost, bool is_back) {
    return (unseen_[head >> 6] & bit_of(head)) != 0 && potential_[head] == level + cost &&
           visit(Step{node, head, is_back});
  };
  if (node < count_) {
    if (through_[node] < cameras_[node].capacity && offer(out(node), 0, false)) return true;
  } else if (node < 2 * count_) {
    const Index camera = node - count_;
    const auto onward = [&](Index head) {
      return potential_[head] == level && visit(Step{node, head, false});
    };
    return (end_[camera] && offer(sink_, 0, false)) ||
           each_linked(camera, unseen_.data(), onward) ||
           (through_[camera] > 0 && offer(camera, 0, true)) || offer(hub(camera), kToll, false);
  } else if (node < source_) {
    const Index nth = node - 2 * count_;
    for (Index camera = hub_first_[nth]; camera < hub_first_[nth + 1]; ++camera) {
      if (offer(camera, 0, false)) return true;
    }
    if (offer(node + 1 == source_ ? sink_ : node + 1, 1, false)) return true;
    if (nth > 0 && offer(node - 1, 1, false)) return true;
  } else if (node == source_) {
    for (Index word = 0; word <= count_ / 64; ++word) {
      for (Word set = start_[word]; set != 0; set &= set - 1) {
        if (offer(64 * word + lowest_bit(set), 0, false)) return true;
      }
    }
    return offer(hub(0), kToll, false);
  }
  // Backwards, because a visit may empty its arc, whose place the last one then takes.
  const std::vector<Inflow>& inflows = inflows_[node];
  for (std::size_t i = inflows.size(); i-- > 0;) {
    const Index tail = inflows[i].tail;
    if ((unseen_[tail >> 6] & bit_of(tail)) != 0 && visit(Step{node, tail, true})) return true;
  }
  return false;
}

void ElasticFlow::link(Index camera, const Links& links) {
  for (const Index other : links.cameras) {
    linked_[row_[camera] + (other >> 6) - (cameras_[camera].lowest >> 6)] |= bit_of(other);
  }
  start_[camera >> 6] &= ~bit_of(camera);
  if (links.start) start_[camera >> 6] |= bit_of(camera);
  end_[camera] = links.end ? 1 : 0;
}

void ElasticFlow::set_links(Index camera, const Links& links) {
  const auto flip = [&](Index other) {
    linked_[row_[other] + (camera >> 6) - (cameras_[other].lowest >> 6)] ^= bit_of(camera);
    return false;
  };
  each_linked(camera, nullptr, flip);
  for (std::size_t at = row_[camera]; at < row_[camera + 1]; ++at) linked_[at] = 0;
  link(camera, links);
  for (const Index other : links.cameras) flip(other);
}

ElasticFlow::Amount ElasticFlow::flow(Index tail, Index head) const {
  for (const Inflow& inflow : inflows_[head]) {
    if (inflow.tail == tail) return inflow.amount;
  }
  return 0;
}

ElasticFlow::Amount ElasticFlow::room(Step step) const {
  if (!step.is_back) {
    return step.tail < count_ ? cameras_[step.tail].capacity - through_[step.tail] : kUnlimited;
  }
  return step.head < count_ ? through_[step.head] : flow(step.head, step.tail);
}

void ElasticFlow::adjust(Index tail, Index head, Amount amount) {
  excess_[tail] -= amount;
  excess_[head] += amount;
  if (tail < count_) {
    through_[tail] += amount;
    return;
  }
  std::vector<Inflow>& inflows = inflows_[head];
  for (Inflow& inflow : inflows) {
    if (inflow.tail != tail) continue;
    inflow.amount += amount;
    if (inflow.amount == 0) {
      inflow = inflows.back();
      inflows.pop_back();
    }
    return;
  }
  inflows.push_back({tail, amount});
}

void ElasticFlow::send(Index tail, Index head, Amount amount) {
  if (amount == 0) return;
  changes_.push_back({tail, head, amount});
  adjust(tail, head, amount);
}

void ElasticFlow::take(Step step, Amount amount) {
  if (step.is_back) {
    send(step.head, step.tail, -amount);
  } else {
    send(step.tail, step.head, amount);
  }
}

void ElasticFlow::set_potential(Index node, int value) {
  old_potentials_.emplace_back(node, potential_[node]);
  potential_[node] = value;
}

// Breadth first from every excess. Returns the nearest deficit, or kNone. `reached_` is 0 if the
// flow is balanced. It gives up once it has reached more than `most` nodes.
Index ElasticFlow::search(std::int64_t most) {
  std::fill(unseen_.begin(), unseen_.end(), ~Word{0});
  std::size_t reached = 0;
  const auto reach = [&](Step step) {
    unseen_[step.head >> 6] &= ~bit_of(step.head);
    reached_by_[step.head] = step;
    queue_[reached++] = step.head;
    return excess_[step.head] < 0;
  };
  for (const Index node : unbalanced_) {
    if (excess_[node] > 0 && (unseen_[node >> 6] & bit_of(node)) != 0) reach({kNone, node, false});
  }
  bool found = false;
  for (std::size_t next = 0; next < reached && !found; ++next) {
    if (static_cast<std::int64_t>(reached) > most) break;
    found = each_step(queue_[next], reach);
  }
  reached_ = reached;
  steps_ += static_cast<std::int64_t>(reached + unseen_.size() / 16);
  return found ? queue_[reached - 1] : kNone;
}

void ElasticFlow::augment(Index deficit) {
  Amount amount = -excess_[deficit];
  Index node = deficit;
  for (; reached_by_[node].tail != kNone; node = reached_by_[node].tail) {
    amount = std::min(amount, room(reached_by_[node]));
  }
  amount = std::min(amount, excess_[node]);
  for (node = deficit; reached_by_[node].tail != kNone; node = reached_by_[node].tail) {
    take(reached_by_[node], amount);
  }
}

// Sends up to `most` to the sink along shortest paths. A node that is a dead end becomes seen.
ElasticFlow::Amount ElasticFlow::block(Index node, Amount most) {
  if (node == sink_) return most;
  Amount left = most;
  const bool is_spent = each_step(node, [&](Step step) {
    if (depth_[step.head] != depth_[node] + 1) return false;
    const Amount sent = block(step.head, std::min(left, room(step)));
    take(step, sent);
    left -= sent;
    return left == 0;
  });
  if (!is_spent) unseen_[node >> 6] &= ~bit_of(node);
  return most - left;
}

// After a search that found no deficit: the excess has to pay one more to get out.
void ElasticFlow::lower_reached() {
  for (std::size_t i = 0; i < reached_; ++i) {
    cost_ += excess_[queue_[i]];
    set_potential(queue_[i], potential_[queue_[i]] - 1);
  }
}

void ElasticFlow::solve(Amount demand, const Control& control) {
  excess_[source_] = demand;
  excess_[sink_] = -demand;
  unbalanced_ = {source_};
  while (excess_[source_] > 0) {
    control.poll();
    changes_.clear();
    old_potentials_.clear();
    if (search(kPatient) == kNone) {
      lower_reached();
      continue;
    }
    for (std::size_t i = 1; i < reached_; ++i) {
      depth_[queue_[i]] = depth_[reached_by_[queue_[i]].tail] + 1;
    }
    if (depth_[sink_] > kDeepest) {
      augment(sink_);
    } else {
      for (Word& word : unseen_) word = ~word;
      block(source_, excess_[source_]);
    }
  }
}

bool ElasticFlow::is_near_shortfall(Index camera, Index hubs) const {
  const Index before = hub(camera) - hubs, after = hub(camera) + hubs;
  return potential_[before < hub(0) ? source_ : before] !=
         potential_[after >= source_ ? sink_ : after];
}

// What a camera takes off the dual value, with these potentials at its two nodes.
ElasticFlow::Amount ElasticFlow::worth(Index camera, int entering, int leaving) const {
  return cameras_[camera].capacity * std::max(leaving - entering, 0);
}

// Changes the links, and takes the flow off each arc that is gone or has a reduced cost. The
// camera's new potentials are set already. `unbalanced_` gets every node that may have an excess.
void ElasticFlow::cut_loose(Index camera, const Links& links) {
  const Index exit = out(camera);
  const int entering = potential_[camera], leaving = potential_[exit];
  const auto stays = [&](Index other) {
    const std::size_t at = row_[camera] + (other >> 6) - (cameras_[camera].lowest >> 6);
    return (linked_[at] & bit_of(other)) != 0;
  };
  old_links_.cameras.clear();
  each_linked(camera, nullptr, [&](Index other) {
    old_links_.cameras.push_back(other);
    return false;
  });
  old_links_.start = (start_[camera >> 6] & bit_of(camera)) != 0;
  old_links_.end = end_[camera] != 0;
  set_links(camera, links);

  unbalanced_ = {camera, exit};
  for (std::size_t i = inflows_[camera].size(); i-- > 0;) {
    const auto [tail, amount] = inflows_[camera][i];
    const bool exists = tail < 2 * count_ ? stays(tail - count_) : tail != source_ || links.start;
    if (exists && potential_[tail] == entering) continue;
    send(tail, camera, -amount);
    unbalanced_.push_back(tail);
  }
  const auto keep_if = [&](bool exists, Index head, int cost) {
    if (!exists || potential_[head] != leaving + cost) send(exit, head, -flow(exit, head));
  };
  if (through_[camera] > 0) {
    for (const Index other : old_links_.cameras) keep_if(stays(other), other, 0);
    keep_if(links.end, sink_, 0);
    keep_if(true, hub(camera), kToll);
  }
  Amount change = std::max(excess_[camera], -excess_[exit]);
  if (leaving > entering) change = cameras_[camera].capacity - through_[camera];
  if (leaving < entering) change = -through_[camera];
  send(camera, exit, change);
}

// Whether the links include all that carry the camera's flow.
bool ElasticFlow::keeps_flow(Index camera, const Links& links) const {
  if (through_[camera] == 0) return true;
  const auto has = [&](Index other) {
    return std::find(links.cameras.begin(), links.cameras.end(), other) != links.cameras.end();
  };
  for (const Inflow& inflow : inflows_[camera]) {
    if (inflow.tail < 2 * count_ ? !has(inflow.tail - count_)
                                 : inflow.tail == source_ && !links.start)
      return false;
  }
  Amount onward = flow(out(camera), hub(camera)) + (links.end ? flow(out(camera), sink_) : 0);
  for (const Index other : links.cameras) onward += flow(out(camera), other);
  return onward == through_[camera];
}

bool ElasticFlow::try_relink(Index camera, const Links& links, Amount allowance,
                             std::int64_t patience) {
  int entering = potential_[hub(camera)], leaving = entering - kToll;
  for (const Index other : links.cameras) {
    entering = std::min(entering, potential_[out(other)]);
    leaving = std::max(leaving, potential_[other]);
  }
  if (links.start) entering = std::min(entering, potential_[source_]);
  if (links.end) leaving = std::max(leaving, potential_[sink_]);
  steps_ += 10 + static_cast<std::int64_t>(links.cameras.size());
  const Amount loss =
      worth(camera, potential_[camera], potential_[out(camera)]) - worth(camera, entering, leaving);
  if (loss > allowance) return false;
  if (loss >= 0 && patience == 0 && !keeps_flow(camera, links)) return false;

  const Amount before = cost_;
  changes_.clear();
  old_potentials_.clear();
  cost_ += loss;
  set_potential(camera, entering);
  set_potential(out(camera), leaving);
  cut_loose(camera, links);
  const std::int64_t last = steps_ + (loss < 0 ? kPatient : patience);
  while (cost_ - before <= allowance) {
    const Index deficit = search(last - steps_);
    if (reached_ == 0) return true;
    if (deficit == kNone && steps_ > last) break;
    if (deficit == kNone) {
      lower_reached();
    } else {
      augment(deficit);
    }
  }

  for (auto it = changes_.rbegin(); it != changes_.rend(); ++it) {
    adjust(it->tail, it->head, -it->amount);
  }
  for (auto it = old_potentials_.rbegin(); it != old_potentials_.rend(); ++it) {
    potential_[it->first] = it->second;
  }
  set_links(camera, old_links_);
  cost_ = before;
  return false;
}

}  // namespace camfence
