// The cheapest chain of walls through unreached ground, by Dijkstra's method.
//
// Stepping onto a wall costs its price, and following it is free. On a ring a search also counts
// how often it has crossed the gate: a closed chain surrounds the inside when that count is odd.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "reach.hpp"
#include "walls.hpp"

namespace camfence::detail {

// A stretch of one wall, between two of its stops. The next leg enters at the twin of `leave`.
struct Leg {
  Index wall, enter, leave;
  bool odd;  // it crosses a ring's gate an odd number of times
};

class ChainSearch {
 public:
  ChainSearch(const Walls& walls, const Reach& reach, const Control& control);

  // One for each wall. Infinity rules a wall out.
  std::vector<double> prices;

  // Legs from one stop to another, on walls that meet `within`. Empty if none are found; only
  // with a boundless box does that prove there are none.
  std::vector<Leg> between(Index from, Index to, bool odd, const Box& within);
  // A whole barrier. Empty if there is none.
  std::vector<Leg> barrier();

 private:
  // A way onto a wall. A *state* is twice a stop, plus 1 after an odd number of gate crossings.
  struct Step {
    Index previous;  // the step whose wall is left
    Index state;     // where it is left
  };

  bool seen(Index state) const {
    return seen_[state >> 1] >> 2 == search_ && (seen_[state >> 1] >> (state & 1) & 1) != 0;
  }
  Index entered(Index state) const { return 2 * walls_.twin(state >> 1) + (state & 1); }
  void push(Step step, double cost);
  bool follow(Index step, double cost, Index goal, const Box& within);
  std::vector<Leg> trace(Index step, Index goal) const;

  const Walls& walls_;
  const Reach& reach_;
  const Control& control_;
  std::uint32_t search_ = 0;
  std::vector<std::uint32_t> seen_;     // per stop: 4 * search, plus a bit for each parity
  std::vector<std::uint32_t> offered_;  // per wall and parity: the last search to queue it
  std::vector<Step> steps_, put_off_;
  std::vector<double> costs_;
  std::vector<std::pair<double, Index>> heap_;
};

}  // namespace camfence::detail
