// A timeline's shifts, against a replay of each battery and a walk along each barrier.
#include <algorithm>
#include <numeric>
#include <set>

#include "camfence/power.hpp"
#include "camfence/schedule.hpp"
#include "check.hpp"

using namespace camfence;

int main() {
  return for_seeds(300, [](Random& random) {
    const int count = 6 + random.below(40), k = 1 + random.below(2);
    const double standby = random.between(0, 0.1), handover = random.between(0, 2);
    std::vector<Index> edges, owner(count);
    std::set<std::pair<Index, Index>> links;
    for (int i = 0; i < 3 * count; ++i) {
      const Index a = random.below(count), b = random.below(count);
      edges.insert(edges.end(), {a, b});
      links.insert({{a, b}, {b, a}});
    }
    std::iota(owner.begin(), owner.end(), 0);
    const std::vector<Index> start{0, 1, 2}, end{3, 4, 5};
    std::vector<double> lifetimes(count);
    for (double& lifetime : lifetimes) lifetime = random.below(30);
    const Graph graph(count, Span<Index>(edges), start, end);

    Shifts guide = schedule(graph, lifetimes, k).shifts;
    if (k == 1) {
      const auto total = [](const Shifts& shifts) {
        return std::accumulate(shifts.durations.begin(), shifts.durations.end(), 0.0);
      };
      const double flow = total(guide);
      guide = steady_paths(guide, lifetimes, {}, flow);
      CHECK(total(guide) == flow);
    }
    Timeline timeline(Ledger(lifetimes, {standby, handover}), k);
    timeline.follow(guide, random.below(2) == 0 ? 5 : 1e9, graph, owner);
    timeline.relay(Pieces(graph, count, owner, {}, false), std::vector<double>(count, 2));

    const Shifts& shifts = timeline.shifts();
    std::vector<double> last(count, -1);
    double now = 0;
    for (std::size_t i = 0; i < shifts.size(); ++i) {
      const double duration = shifts.durations[i];
      CHECK(duration >= handover);
      for (int j = 0; j < k; ++j) {
        const Span<Index> barrier = shifts.barrier(i, j);
        CHECK(barrier[0] < 3 && barrier[barrier.size() - 1] / 3 == 1);
        for (std::size_t at = 0; at < barrier.size(); ++at) {
          const Index camera = barrier[at];
          CHECK(at == 0 || links.count({barrier[at - 1], camera}) == 1);
          CHECK(last[camera] <= now);
          const double rest = now - std::max(last[camera], 0.0);
          const double lead = last[camera] < 0 ? handover : std::min(rest, handover);
          lifetimes[camera] -= duration + lead + standby * std::max(rest - lead, 0.0);
          CHECK(lifetimes[camera] > -1e-12);
          last[camera] = now + duration;
        }
      }
      now += duration;
    }
  });
}
