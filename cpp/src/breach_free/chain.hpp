// The cheapest chain of curves through unreached ground, by Dijkstra's method.
//
// Stepping onto a curve costs its price, and following it is free. On a ring a search also counts
// how often it has crossed the gate: a closed chain surrounds the inside when that count is odd.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "arrangement.hpp"
#include "contacts.hpp"
#include "reachable.hpp"

namespace camfence::detail {

// A stretch of one curve, between two of its vertices. The next subcurve enters at the mate of
// `leave`.
struct Subcurve {
  Index curve, enter, leave;
  bool odd;  // it crosses a ring's gate an odd number of times
  // The curve's. Each shift reads them for the whole chain, and a lookup would miss the cache.
  Index owner, camera;
};

class ChainSearch {
 public:
  // With `pieces`, a chain steps only between footprints that they link.
  ChainSearch(const Arrangement& arrangement, const ReachableRegion& reachable,
              const Pieces* pieces, const Control& control);

  // It is 0 until it is set. Infinity rules a curve out.
  void set_price(Index curve, double price) { curves_[curve].price = price; }

  // Subcurves from one vertex to another, on curves that meet `within`. Empty if none are found;
  // only with a boundless box does that prove there are none.
  std::vector<Subcurve> between(Index from, Index to, bool odd, const Box& within);
  // Readies the cache for a search that follows this subcurve.
  void prefetch(const Subcurve& subcurve) const;
  // A whole barrier. Empty if there is none.
  std::vector<Subcurve> barrier();

 private:
  static constexpr Index kPrefetched = 24;  // vertices on each side of a step

  // A way onto a curve. A *state* is twice a vertex, plus 1 after an odd number of gate crossings.
  struct Step {
    Index previous;  // the step whose curve is left
    Index state;     // where it is left
  };

  struct Curve {
    double price;
    std::array<std::uint32_t, 2> queued;  // for each parity, the last search to queue it
  };
  double price(Index curve) const { return curves_[curve].price; }

  // A byte that no other type may alias, which keeps the search's loop in registers.
  enum class Seen : std::uint8_t {};
  bool seen(Index state) const {
    return (static_cast<int>(seen_[state >> 1]) >> (state & 1) & 1) != 0;
  }
  void forget();
  Index entered(Index state) const { return 2 * arrangement_.mate(state >> 1) + (state & 1); }
  std::vector<Subcurve> round_the_ring();
  std::vector<Subcurve> cheapest(Index from, Index to, bool odd, const Box& within);
  bool is_barred(Step step) const;
  void prefetch_around(Index vertex) const;
  void push(Step step, double cost);
  Span<Index> walk(Index first, Index curve, Index goal_curve, bool thorough);
  bool follow(Index step, double cost, Index goal, const Box& within);
  std::vector<Subcurve> trace(Index step, Index goal) const;

  const Arrangement& arrangement_;
  const ReachableRegion& reachable_;
  const Control& control_;
  std::optional<Contacts> contacts_;
  std::set<std::pair<Index, Index>> apart_;  // curves that cross where nothing is linked, both ways
  std::uint32_t search_ = 0;
  Buffer<Seen> seen_;            // per vertex: a bit for each parity, in the last search
  std::vector<Index> followed_;  // the curves that have such bits
  Buffer<Curve> curves_;
  Buffer<Index> met_;
  std::vector<Step> steps_, deferred_;
  std::vector<double> costs_;
  std::vector<std::pair<double, Index>> heap_;
};

}  // namespace camfence::detail
