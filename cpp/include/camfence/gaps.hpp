// Closing the gaps between footprints on open ground.
//
// Terms. A *gap* is a shortest way, within the ground, from one shape's outline to another's. It is
// made of straight *legs*, and bends only at the ground's reflex *corners*. Its cost is its length
// in *spans*, rounded up. A *chain* is the cameras that cover a way.
//
// Results depend on the arguments alone.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "camfence/coverage.hpp"
#include "camfence/site.hpp"
#include "camfence/types.hpp"

namespace camfence {

// Way i leads from shape ends[2 i] to shape ends[2 i + 1], through points[offsets[i]] up to
// points[offsets[i + 1]].
struct Ways {
  std::vector<Index> ends;
  std::vector<Point> points;
  std::vector<std::int64_t> offsets{0};
};

// A reflex vertex of the ground, between its neighbours on the boundary.
struct Corner {
  Point before, at, after;
};

// The complete graph of gaps, of which a flow needs few: it starts with `near`, and asks for
// `cheaper` until there is none.
class Gaps {
 public:
  // Each loop is a shape, and the first is the start. Shapes and corners lie strictly within
  // `ground`. No leg crosses the `wall`, whose ends lie outside it. A gap's first `slack` metres
  // are free.
  Gaps(const Site& ground, Span<Corner> corners, const std::optional<Edge>& wall,
       const Outlines& shapes, double span, double slack, const Control& control = {});
  Gaps(Gaps&&) noexcept;
  ~Gaps();

  // Each shape's distance from the start.
  std::vector<double> along() const;
  // The gaps of one leg, up to `length` long, that have an end among `shapes`. Each comes once.
  Ways near(Span<Index> shapes, double length, const Control& control = {}) const;
  // Gaps from u to v with leave[u] + cost < arrive[v], for whole potentials. There is one at least
  // if any exists. Savings are passed on along the ground, so one call finds a whole new route.
  Ways cheaper(Span<double> leave, Span<double> arrive, const Control& control = {}) const;

 private:
  class Finder;
  std::unique_ptr<Finder> finder_;
};

// An annular sector, less `error` metres all round. `fov` is in degrees.
struct Model {
  double inner = 0, outer = 0, fov = 0, error = 0;
};

// The footprint's diameter, or 0 if it is empty.
double span_of(const Model& model);

struct Stand {
  Point at;
  double heading = 0;  // degrees clockwise from north
};

// Cameras that stand in the ground and cover a way. Each sees a disc round both ends of its
// stretch, whose radius is the *margin*. It keeps a cache, so threads must not share it.
class Chains {
 public:
  Chains(const Site& ground, const Model& model);
  Chains(Chains&&) noexcept;
  ~Chains();

  // How many cameras the way takes at the least margin, or kNone if they do not fit the ground.
  Index count(Span<Point> way, const Control& control = {});
  // No more cameras than that, with the widest margin that their number allows.
  std::vector<Stand> spread(Span<Point> way, const Control& control = {});
  // From now on, `spread` stands no camera within `spacing` of these posts, or of another that it
  // stands after this call. So it may need more than `count`, or find none. 0 lifts the rule.
  void keep_apart(double spacing, Span<Point> posts);

 private:
  class Fitter;
  std::unique_ptr<Fitter> fitter_;
};

// Columns of equal length. Costs are 0 or more, and a capacity may be infinite.
struct CostedArcs {
  Span<Index> tail, head;
  Span<double> capacity, cost;
};

struct CheapestFlow {
  double value = 0;  // under the demand only if no more can pass
  std::vector<double> flow;
  // No arc with room has potential[tail] + cost < potential[head]. Whole if the costs are.
  std::vector<double> potential;
};

// Successive shortest paths, all those of one cost at a time (Ford and Fulkerson's primal-dual
// method). A node out of range, or a negative cost, throws std::invalid_argument.
CheapestFlow cheapest_flow(Index node_count, const CostedArcs& arcs, Index source, Index sink,
                           double demand, const Control& control = {});

}  // namespace camfence
