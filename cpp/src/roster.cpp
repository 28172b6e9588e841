#include "roster.hpp"

#include <algorithm>
#include <optional>

#include "support.hpp"

namespace camfence {

Roster::Roster(const Graph& graph, int k)
    : graph_(graph), spent_(graph.connected(), 0), position_(graph.connected(), 0) {
  shifts_.k = k;
}

// A path without a chord needs all its cameras, given that only its first and last touch the ends,
// which the flow ensures. So step from the start to the furthest neighbour on the path each time.
void Roster::shorten(const std::vector<Index>& path, std::vector<Index>& barrier) {
  const auto size = static_cast<Index>(path.size());
  deepest_.resize(size);
  for (Index i = 0, deepest = 0; i < size; ++i) {
    position_[path[i]] = size - i;
    deepest_[i] = deepest = std::max(deepest, graph_.depth(path[i]));
  }
  barrier.clear();
  for (Index i = size - 1; i >= 0;) {
    const Index v = path[i];
    barrier.push_back(v);
    // A neighbour is at most one level nearer the end, which rules out most chords unseen.
    if (i < 2 || deepest_[i - 2] < graph_.depth(v) - 1) {
      --i;
      continue;
    }
    Index furthest = 0;
    for (const Index w : graph_.neighbours(v)) furthest = std::max(furthest, position_[w]);
    i = size - furthest;
  }
  for (const Index v : path) position_[v] = 0;
}

void Roster::add(Amount amount, const std::vector<std::vector<Index>>& paths) {
  barriers_.resize(paths.size());
  for (std::size_t j = 0; j < paths.size(); ++j) shorten(paths[j], barriers_[j]);
  std::sort(barriers_.begin(), barriers_.end());
  std::uint64_t hash = 0;
  for (const auto& barrier : barriers_) {
    for (const Index v : barrier) {
      spent_[v] += amount;
      const std::uint64_t mixed = (static_cast<std::uint64_t>(v) + 1) * 0x9E3779B97F4A7C15ULL;
      hash += mixed ^ (mixed >> 29);
    }
  }
  for (auto [at, end] = by_hash_.equal_range(hash); at != end; ++at) {
    bool same = true;
    for (int j = 0; same && j < shifts_.k; ++j) {
      const Span<Index> known = shifts_.barrier(at->second, j);
      same = std::equal(known.begin(), known.end(), barriers_[j].begin(), barriers_[j].end());
    }
    if (same) {
      amounts_[at->second] += amount;
      return;
    }
  }
  by_hash_.emplace(hash, amounts_.size());
  amounts_.push_back(amount);
  for (const auto& barrier : barriers_) shifts_.add_barrier(barrier);
}

namespace {

// Peeling a flow of real amounts never quite ends: each shift empties one arc and takes a small
// share of what is left, so a long site would get thousands of ever shorter shifts. But once the
// span left is short, most cameras have battery enough for all of it, and a flow over those never
// has to split. This finds such a flow, admitting the other cameras only around the cuts that call
// for them, or gives up.
std::optional<Flow> reroute(const Flow& flow, const Roster& roster, std::vector<Index> cut, int k,
                            Amount span, const Control& control) {
  const Graph& graph = flow.graph();
  const auto left = [&](Index v) {
    return std::min(flow.node(v).capacity - roster.spent(v), span);
  };
  Flow rest(graph, [&](Index v) { return left(v) == span ? span : 0; });
  std::vector<int> admitted(flow.size(), 0);
  for (int round = 1; round <= 4; ++round) {
    std::size_t done = 0;
    for (int hops = 0; hops <= round; ++hops) {
      for (const std::size_t end = cut.size(); done < end; ++done) {
        const Index v = cut[done];
        if (flow.node(v).through > 0) rest.raise_capacity(v, left(v));
        if (hops == round) continue;
        for (const Index w : graph.neighbours(v)) {
          if (admitted[w] != round) admitted[w] = round, cut.push_back(w);
        }
      }
    }
    rest.solve(control);
    if (rest.value() == k * span) return rest;
    cut = cut_of(rest.start_side(control));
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

// An upper bound on the shifts that peeling would still make.
Amount shifts_left(const Support& support, Amount span) {
  Amount bits = span, forks = 1;
  for (Index u = 0; u < support.size(); ++u) {
    Amount arcs = 0;
    for (Index a = support.first[u]; a < support.first[u + 1]; ++a) {
      bits |= support.arcs[a].amount;
      arcs += support.arcs[a].amount > 0;
    }
    forks += std::max<Amount>(arcs - 1, 0);
  }
  return std::min(forks, span / (bits & -bits));
}

}  // namespace

Roster split_flow(const Flow& flow, const std::vector<Index>& cut, int k, Amount span,
                  const Control& control) {
  Roster roster(flow.graph(), k);
  const TakeShift take = [&](Amount amount, const auto& paths) { roster.add(amount, paths); };
  Support support(flow, control);
  for (Amount until = typical_capacity(flow) / 2; span > 0; until = span / 8) {
    span = peel(support, k, span, until, take, control);
    if (span == 0 || cut.empty()) break;
    if (shifts_left(support, span) <= 32 + static_cast<Amount>(cut.size())) break;
    if (const std::optional<Flow> rest = reroute(flow, roster, cut, k, span, control)) {
      support = Support(*rest, control);
      break;
    }
  }
  peel(support, k, span, 0, take, control);
  return roster;
}

}  // namespace camfence
