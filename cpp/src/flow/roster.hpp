// Shifts in integer amounts, as they are peeled from a flow.
#pragma once

#include <unordered_map>
#include <vector>

#include "flow.hpp"

namespace camfence {

class Roster {
 public:
  Roster(const Graph& graph, int k);

  // Paths are ranks from end to start. They wait until there are enough to settle.
  void add(Amount amount, const std::vector<std::vector<Index>>& paths, const Control& control);
  // Drops the waiting paths' needless cameras, and adds each shift's amount to an earlier shift
  // that has the same barriers. What follows speaks of settled shifts only.
  void settle(const Control& control);

  const std::vector<Amount>& amounts() const { return amounts_; }
  // How long a camera is awake.
  Amount spent(Index rank) const { return spent_[rank]; }
  // The barriers, as ranks from start to end. Durations are the caller's to fill in.
  Shifts& shifts() { return shifts_; }

 private:
  void enter(Amount amount, std::vector<Span<Index>>& barriers);

  const Graph& graph_;
  Shifts shifts_;
  std::vector<Amount> amounts_;
  Buffer<Amount> spent_;
  std::unordered_multimap<std::uint64_t, std::size_t> by_hash_;
  std::vector<Amount> waiting_amounts_;
  std::vector<std::size_t> waiting_offsets_{0};
  Buffer<Index> waiting_;
};

}  // namespace camfence
