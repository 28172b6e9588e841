// Barriers where footprints are broken into pieces, or the site is a ring. No flow is exact there;
// these are the searches from which a schedule and its bound are built.
//
// Terms. The graph's nodes are *pieces*, each owned by a camera. A ring is cut open along a seam,
// and *twins* join pieces across it. A set of cameras *closes* a strip if its pieces link the start
// to the end, and a ring if they hold a cycle that crosses the seam an odd number of times.
//
// Arguments and results speak of cameras. Barriers that are returned hold no needless camera, and
// list each once, in order along the barrier. Results depend on the arguments alone.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "camfence/graph.hpp"
#include "camfence/types.hpp"

namespace camfence {

// A view of a graph, which must outlive it. Building it takes O(pieces + cameras) time.
class Pieces {
 public:
  // A link that the graph does not hold. It is `odd` if it crosses the seam.
  struct Join {
    Index to;
    bool odd;
  };

  // `owner` and `twins` are as in Coverage. An index out of range throws std::invalid_argument.
  Pieces(const Graph& graph, Index camera_count, Span<Index> owner, Span<Index> twins, bool ring);

  Index camera_count() const { return static_cast<Index>(first_piece_.size()) - 1; }
  bool is_ring() const { return ring_; }
  bool is_broken(Index camera) const { return of(camera).size() > 1; }

  // The rest names a piece by its rank in the graph.
  const Graph& graph() const { return graph_; }
  Index owner(Index piece) const { return owner_[piece]; }
  Span<Index> of(Index camera) const { return row(by_camera_, first_piece_, camera); }
  // A strip closes as a ring does once its ends are joined through one more node, which has no
  // owner and is always awake. Its joins to the end are odd.
  Index hub() const { return graph_.size(); }
  Span<Join> joins(Index node) const { return row(joins_, first_join_, node); }
  // The pieces at the start and at the end; on a ring, only those that have a twin.
  const std::vector<Index>& start() const { return start_; }
  bool at_end(Index piece) const { return at_end_[piece] != 0; }

 private:
  template <class T>
  static Span<T> row(const std::vector<T>& values, const std::vector<Index>& first, Index i) {
    return {values.data() + first[i], static_cast<std::size_t>(first[i + 1] - first[i])};
  }

  const Graph& graph_;
  bool ring_;
  std::vector<Index> owner_, first_piece_, by_camera_, first_join_, start_;
  std::vector<Join> joins_;
  std::vector<std::uint8_t> at_end_;
};

// Wakes every camera but the `suspects`, then each suspect in turn unless it would close the site.
// Returns those left asleep, of which every barrier needs one; or nothing, if the site closes
// without any suspect.
std::optional<std::vector<Index>> blockers(const Pieces& pieces, Span<Index> suspects,
                                           const Control& control = {});

// In what follows, costs are 0 or more and infinity bars a camera. A search gives up after looking
// at about `work` links.

// One cheap shift of k camera-disjoint barriers, or none. For k = 1 it is found if there is one.
// Costs should be scaled so that a shift's is about 1.
Shifts cheap_shift(const Pieces& pieces, Span<double> costs, int k, std::int64_t work,
                   const Control& control = {});

// Adds barriers to these, up to `goal` in all, rerouting them so that camera c stays in at most
// copies[c]. A duration is how many times a barrier counts; in the result each counts once.
Shifts more_barriers(const Pieces& pieces, const Shifts& shifts, Span<std::int64_t> copies,
                     std::int64_t goal, std::int64_t work, const Control& control = {});

struct LeastCost {
  double cost = 0;             // no barrier costs less; infinity if there is none
  std::vector<Index> barrier;  // one that costs just that, unless the search ran out of work
};

// Quickest when most cameras are free. Among those, the barrier keeps to low `tie_breaks`.
LeastCost least_cost(const Pieces& pieces, Span<double> costs, Span<double> tie_breaks,
                     std::int64_t work, const Control& control = {});

// Told how many shifts are done, before each one.
using OnShift = std::function<void(std::size_t)>;

struct Repaired {
  Shifts shifts;
  std::vector<double> left;  // in each battery, rounded down
};

// Turns shifts that may overdraw batteries, share cameras or miss themselves at the seam into true
// ones, rerouting them over cameras with battery to spare and giving up the time that cannot be
// saved. Whole durations and lifetimes stay whole. Durations must be finite. On a strip, a wanted
// barrier with no broken camera must be a true one with no needless camera.
Repaired repair(const Pieces& pieces, const Shifts& wanted, Span<double> lifetimes,
                const OnShift& on_shift = {}, const Control& control = {});

struct Balanced {
  Shifts shifts;
  std::vector<double> prices;  // the next call's bases
};

// One step towards the longest schedule, from true shifts: retimes them, and searches for new ones
// so many times. Batteries may end up overdrawn, by less with each step. Lifetimes are finite, and
// `bases` holds a guess above 0 at what each camera's battery is worth.
Balanced balance(const Pieces& pieces, const Shifts& shifts, Span<double> lifetimes,
                 Span<double> bases, int searches, const Control& control = {});

}  // namespace camfence
