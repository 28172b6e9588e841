// Shifts in integer amounts, as they are peeled from a flow.
#pragma once

#include <functional>
#include <unordered_map>
#include <vector>

#include "shortener.hpp"
#include "support.hpp"

namespace camfence {

class Roster {
 public:
  Roster(const Graph& graph, int k);

  // Enters the shifts that `peel` hands over, less their needless cameras. A shift with the same
  // barriers as an earlier one lengthens that. A second thread does this while `peel` goes on.
  void fill(const std::function<void(const TakeShift&)>& peel, const Control& control);

  const std::vector<Amount>& amounts() const { return amounts_; }
  // How long a camera is awake.
  Amount spent(Index rank) const { return spent_[rank]; }
  // The barriers, as ranks from start to end. Durations are the caller's to fill in.
  Shifts& shifts() { return shifts_; }

 private:
  struct Batch {
    std::vector<Amount> amounts;
    std::vector<std::size_t> offsets{0};
    std::vector<Index> cameras;
  };

  void settle(Batch& batch);
  void enter(Amount amount, std::vector<Span<Index>>& barriers);

  Shortener shortener_;
  Shifts shifts_;
  std::vector<Amount> amounts_;
  Buffer<Amount> spent_;
  std::unordered_multimap<std::uint64_t, std::size_t> by_hash_;
};

}  // namespace camfence
