#include "decomposition.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "matching.hpp"
#include "paths.hpp"

namespace camfence {
namespace {

// The closed cameras at which a flood from the start comes to a stop, each time that it does.
// `usable` says which of them it may then pass through.
template <class Usable>
std::vector<Index> find_gaps(const Flow& flow, Usable&& usable, const Control& control) {
  const Graph& graph = flow.graph();
  std::vector<std::uint8_t> seen(flow.size(), 0);
  std::vector<Index> open, closed, gaps;
  const auto reach = [&](Index v) {
    if (seen[v] != 0) return;
    seen[v] = 1;
    (flow.node(v).capacity > 0 ? open : closed).push_back(v);
  };
  const auto leads_on = [&](Index v) {
    const Span<Index> row = graph.neighbours(v);
    return v < graph.end_count() ||
           std::any_of(row.begin(), row.end(), [&](Index w) { return seen[w] == 0; });
  };
  for (const Index v : graph.start()) reach(v);
  for (std::size_t at = 0;;) {
    for (; at < open.size(); ++at) {
      if (at % 4096 == 0) control.poll();
      if (open[at] < graph.end_count()) return gaps;
      if (at + 6 < open.size()) detail::prefetch(graph.neighbours(open[at + 6]).begin());
      for (const Index w : graph.neighbours(open[at])) reach(w);
    }
    for (const Index v : closed) {
      if (usable(v) && leads_on(v)) gaps.push_back(v), open.push_back(v);
    }
    if (at == open.size()) return gaps;
    closed.clear();
  }
}

// Decomposing a flow of real amounts never quite ends: each shift empties one arc and takes a small
// share of what is left, so a long site would get thousands of ever shorter shifts. But once the
// span left is short, most cameras have `ample` battery for their share of it, and a flow over
// those seldom has to split. This finds such a flow, admitting the other cameras only around the
// cuts that call for them, or gives up.
std::optional<Flow> reroute(const Flow& flow, const ShiftCollector& collector,
                            std::vector<Index> cut, int k, Amount span, Amount ample,
                            const Control& control) {
  const Graph& graph = flow.graph();
  const auto left = [&](Index v) {
    return std::min(flow.node(v).capacity - collector.spent(v), span);
  };
  const auto usable = [&](Index v) { return flow.node(v).through > 0 && left(v) > 0; };
  Flow rest(graph, [&](Index v) { return left(v) >= std::min(span, ample) ? left(v) : 0; });
  std::vector<int> admitted(flow.size(), 0);
  int visit = 0;
  const auto admit_around = [&](std::vector<Index> cameras, int reach) {
    ++visit;
    std::size_t done = 0;
    for (int hops = 0; hops <= reach; ++hops) {
      for (const std::size_t end = cameras.size(); done < end; ++done) {
        const Index v = cameras[done];
        if (usable(v)) rest.raise_capacity(v, left(v));
        if (hops == reach) continue;
        for (const Index w : graph.neighbours(v)) {
          if (admitted[w] != visit) admitted[w] = visit, cameras.push_back(w);
        }
      }
    }
  };
  admit_around(std::move(cut), 1);
  admit_around(find_gaps(rest, usable, control), 1);
  for (int round = 2; round <= 5; ++round) {
    rest.solve(control);
    if (rest.value() == k * span) return rest;
    const std::vector<std::uint8_t> sides = rest.start_side(control);
    cut = cut_of(sides);
    const auto is_enclosed = [&](Index v) { return !leads_beyond(graph, sides, v); };
    cut.erase(std::remove_if(cut.begin(), cut.end(), is_enclosed), cut.end());
    admit_around(std::move(cut), 1 << (round - 1));
  }
  return std::nullopt;
}

Amount typical_capacity(const Flow& flow) {
  std::vector<Amount> sample;
  for (Index v = 0; v < flow.size(); v += 1 + flow.size() / 128) {
    if (flow.node(v).capacity > 0) sample.push_back(flow.node(v).capacity);
  }
  if (sample.empty()) return 0;
  std::nth_element(sample.begin(), sample.begin() + sample.size() / 2, sample.end());
  return sample[sample.size() / 2];
}

// An upper bound on the shifts that decomposing would still make.
Amount shifts_left(const AcyclicFlow& dag, Amount span) {
  Amount bits = span, forks = 1;
  for (Index u = 0; u < dag.size(); ++u) {
    Amount arcs = 0;
    for (Index a = dag.first[u]; a < dag.first[u + 1]; ++a) {
      bits |= dag.arcs[a].amount;
      arcs += dag.arcs[a].amount > 0;
    }
    forks += std::max<Amount>(arcs - 1, 0);
  }
  return std::min(forks, span / (bits & -bits));
}

}  // namespace

ShiftCollector decompose_flow(const Flow& flow, const std::vector<Index>& cut, int k, Amount span,
                              const Control& control, std::optional<AcyclicFlow> at_hand) {
  ShiftCollector collector(flow.graph(), k);
  AcyclicFlow dag = at_hand ? std::move(*at_hand) : AcyclicFlow(flow, control);
  const auto decompose_until = [&](Amount until) {
    collector.collect(
        [&](const TakeShift& take) {
          if (span <= until) return;
          span = k == 1 ? decompose_into_paths(dag, span, until, take, control)
                        : decompose_by_matching(dag, k, span, until, take, control);
        },
        control);
  };
  const Amount ample = typical_capacity(flow) / 8;
  for (Amount until = std::max(ample, span / 100); span > 0; until = span / 8) {
    decompose_until(until);
    if (span == 0 || cut.empty()) break;
    if (shifts_left(dag, span) <= 32 + static_cast<Amount>(cut.size())) break;
    if (const std::optional<Flow> rest = reroute(flow, collector, cut, k, span, ample, control)) {
      dag = AcyclicFlow(*rest, control);
      break;
    }
  }
  decompose_until(0);
  return collector;
}

}  // namespace camfence
