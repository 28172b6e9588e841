// A flow of least cost that always meets its demand, kept up to date as cameras change their links.
//
// Cameras carry flow for nothing, up to their capacities. What they cannot carry takes the
// *bypass*, a chain of hubs along the site, and pays to enter it and for each step. So the cost is
// 0 just when the cameras suffice, and otherwise adds up the shortfalls of the cuts along the site.
// Unlike a maximum flow, it rewards mending any one of many bottlenecks.
//
// The method is primal-dual. Every node has a potential, no residual arc has a negative reduced
// cost, and `cost` is the dual value. That only rises while a change is mended, so a bad change is
// given up early.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "camfence/types.hpp"

namespace camfence {

class ElasticFlow {
 public:
  using Amount = std::int64_t;

  struct Camera {
    Amount capacity;
    Index hub;              // they count up from 0 without gaps
    Index lowest, highest;  // it never meets a camera outside these
  };
  struct Links {
    std::vector<Index> cameras;
    bool start = false, end = false;
  };

  // There must be a camera.
  explicit ElasticFlow(std::vector<Camera> cameras);

  // Call this for every camera, and then `solve` once.
  void link(Index camera, const Links& links);
  void solve(Amount demand, const Control& control);

  // Gives a camera other links, unless that would add more than `allowance` to the cost. A
  // change that cannot lower the cost is also given up if it takes more than `patience` steps.
  static constexpr std::int64_t kPatient = std::int64_t{1} << 60;
  bool try_relink(Index camera, const Links& links, Amount allowance,
                  std::int64_t patience = kPatient);

  // Whether a cut that falls short crosses the bypass within so many hubs of a camera's.
  bool is_near_shortfall(Index camera, Index hubs) const;

  Amount cost() const { return cost_; }
  // A measure of the work done so far that does not depend on the clock.
  std::int64_t steps() const { return steps_; }

 private:
  using Word = std::uint64_t;
  struct Inflow {
    Index tail;
    Amount amount;
  };
  struct Step {
    Index tail, head;
    bool is_back;  // against an arc from head to tail
  };
  struct Change {
    Index tail, head;
    Amount amount;
  };

  // A camera is two nodes: flow enters at its own number, and leaves at out(camera).
  Index out(Index camera) const { return count_ + camera; }
  Index hub(Index camera) const { return 2 * count_ + cameras_[camera].hub; }
  Amount worth(Index camera, int entering, int leaving) const;

  template <class Visit>
  bool each_linked(Index camera, const Word* among, Visit&& visit) const;
  template <class Visit>
  bool each_step(Index node, Visit&& visit);
  void set_links(Index camera, const Links& links);
  bool keeps_flow(Index camera, const Links& links) const;
  void cut_loose(Index camera, const Links& links);

  Amount flow(Index tail, Index head) const;
  Amount room(Step step) const;
  void adjust(Index tail, Index head, Amount amount);
  void send(Index tail, Index head, Amount amount);
  void take(Step step, Amount amount);
  void set_potential(Index node, int value);

  Index search(std::int64_t most);
  void augment(Index deficit);
  Amount block(Index node, Amount most);
  void lower_reached();

  std::vector<Camera> cameras_;
  Index count_, source_, sink_;
  std::vector<Index> hub_first_;
  std::vector<std::size_t> row_;  // where a camera's band of `linked_` begins
  std::vector<Word> linked_, start_, unseen_;
  std::vector<std::uint8_t> end_;

  std::vector<Amount> through_, excess_;
  std::vector<std::vector<Inflow>> inflows_;  // on the arcs that have no capacity
  std::vector<int> potential_;
  Amount cost_ = 0;
  std::int64_t steps_ = 0;

  std::vector<Index> unbalanced_, queue_, depth_;
  std::vector<Step> reached_by_;
  std::size_t reached_ = 0;
  std::vector<Change> changes_;
  std::vector<std::pair<Index, int>> old_potentials_;
  Links old_links_;
};

}  // namespace camfence
