// Shifts in integer amounts, as they are peeled from a flow.
#pragma once

#include <unordered_map>
#include <vector>

#include "flow.hpp"

namespace camfence {

class Roster {
 public:
  Roster(const Graph& graph, int k);

  // Paths are ranks from end to start. Drops their needless cameras, and adds the amount to an
  // earlier shift if that has the same barriers.
  void add(Amount amount, const std::vector<std::vector<Index>>& paths);

  const std::vector<Amount>& amounts() const { return amounts_; }
  // How long a camera is awake.
  Amount spent(Index rank) const { return spent_[rank]; }
  // The barriers, as ranks from start to end. Durations are the caller's to fill in.
  Shifts& shifts() { return shifts_; }

 private:
  void shorten(const std::vector<Index>& path, std::vector<Index>& barrier);

  const Graph& graph_;
  Shifts shifts_;
  std::vector<Amount> amounts_;
  Buffer<Amount> spent_;
  std::unordered_multimap<std::uint64_t, std::size_t> by_hash_;
  Buffer<Index> position_;  // on the path in hand; zero elsewhere
  std::vector<Index> deepest_;
  std::vector<std::vector<Index>> barriers_;
};

// Splits a maximum flow that carries k * span, at most `span` through any camera, into few shifts.
// `cut` is a minimum cut of it, or empty if none is known.
Roster split_flow(const Flow& flow, const std::vector<Index>& cut, int k, Amount span,
                  const Control& control);

}  // namespace camfence
