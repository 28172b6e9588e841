#include "camfence/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "decomposition/decomposition.hpp"
#include "flow/optimum.hpp"
#include "order.hpp"
#include "schedule_of.hpp"
#include "tolerances.hpp"

namespace camfence {
namespace {

// The cut as cameras. One with an empty battery carries no flow, so it can stand in the cut
// without lying on any way to the end; such are left out.
std::vector<Index> bottleneck_of(const Graph& graph, std::vector<Index> cut, Span<double> lifetimes,
                                 const Control& control) {
  const auto is_empty = [&](Index v) { return lifetimes[graph.camera(v)] == 0; };
  if (std::any_of(cut.begin(), cut.end(), is_empty)) {
    enum State : std::uint8_t { kFree, kInCut, kReached };
    std::vector<State> state(graph.connected(), kFree);
    for (const Index v : cut) state[v] = kInCut;
    std::vector<Index> queue;
    const auto reach = [&](Index v) {
      if (state[v] == kFree) queue.push_back(v);
      state[v] = kReached;
    };
    for (Index v = 0; v < graph.end_count(); ++v) reach(v);
    for (std::size_t at = 0; at < queue.size(); ++at) {
      if (at % 4096 == 0) control.poll();
      for (const Index w : graph.neighbours(queue[at])) reach(w);
    }
    const auto needless = [&](Index v) { return state[v] != kReached; };
    cut.erase(std::remove_if(cut.begin(), cut.end(), needless), cut.end());
  }
  for (Index& v : cut) v = graph.camera(v);
  std::sort(cut.begin(), cut.end());
  return cut;
}

// Scaling rounds 0.1 down visibly when 1e12 is in the same cut. A shift that has such a camera to
// itself gets the loss back, where each of its other cameras has a whole unit to spare.
void restore_rounding_loss(const Optimum& best, Span<double> lifetimes, ShiftCollector& collector) {
  const Flow& flow = best.flow;
  const auto lifetime = [&](Index v) { return lifetimes[flow.graph().camera(v)]; };
  const auto coarse = [&](Index v) {
    return best.scale.time(flow.node(v).capacity) < lifetime(v) * (1 - kVisibleRounding);
  };
  if (std::none_of(best.cut.begin(), best.cut.end(), coarse)) return;
  Shifts& shifts = collector.shifts();
  for (std::size_t i = 0; i < shifts.size(); ++i) {
    double longest = best.scale.time(collector.amounts()[i] + 1);
    for (const Index v : shifts.barrier(i)) {
      if (collector.spent(v) == collector.amounts()[i]) {
        longest = std::min(longest, lifetime(v));
      } else if (flow.node(v).capacity - collector.spent(v) < static_cast<Amount>(shifts.size())) {
        longest = 0;
      }
    }
    shifts.durations[i] = std::max(shifts.durations[i], longest);
  }
}

Shifts in_cameras(const Graph& graph, Shifts&& shifts) {
  for (Index& v : shifts.cameras) v = graph.camera(v);
  return std::move(shifts);
}

Shifts endless_shift(const Flow& flow, int k, const Control& control) {
  ShiftCollector collector = decompose_flow(flow, {}, 1, flow.value(), control);
  Shifts shift;
  shift.k = k;
  shift.durations = {std::numeric_limits<double>::infinity()};
  for (int j = 0; j < k; ++j) shift.add_barrier(collector.shifts().barrier(j));
  return in_cameras(flow.graph(), std::move(shift));
}

}  // namespace

Schedule schedule_of(const Optimum& best, Span<double> lifetimes, int k, const Control& control,
                     std::optional<AcyclicFlow> dag) {
  const Graph& graph = best.flow.graph();
  Schedule result;
  result.lifetime = best.lifetime;
  if (std::isinf(best.lifetime)) {
    result.shifts = endless_shift(best.flow, k, control);
    return result;
  }
  result.bottleneck = bottleneck_of(graph, best.cut, lifetimes, control);
  ShiftCollector collector =
      decompose_flow(best.flow, best.cut, k, best.span, control, std::move(dag));
  for (const Amount amount : collector.amounts()) {
    collector.shifts().durations.push_back(best.scale.time(amount, best.denominator));
  }
  if (k == 1) restore_rounding_loss(best, lifetimes, collector);
  order_for_few_wake_ups(collector.shifts(), graph.connected());
  result.shifts = in_cameras(graph, std::move(collector.shifts()));
  return result;
}

double max_lifetime(const Graph& graph, Span<double> lifetimes, int k, const Control& control) {
  return find_optimum(graph, lifetimes, k, false, control).lifetime;
}

Bound bound(const Graph& graph, Span<double> lifetimes, int k, const Control& control) {
  Optimum best = find_optimum(graph, lifetimes, k, true, control);
  return {best.lifetime, bottleneck_of(graph, std::move(best.cut), lifetimes, control)};
}

Schedule schedule(const Graph& graph, Span<double> lifetimes, int k, const Control& control) {
  std::optional<AcyclicFlow> dag;
  const auto make_dag = [&](const Flow& flow, const Control& worker) { dag.emplace(flow, worker); };
  const Optimum best = find_optimum(graph, lifetimes, k, true, control, make_dag);
  return schedule_of(best, lifetimes, k, control, std::move(dag));
}

Shifts disjoint_barriers(const Graph& graph, Span<std::int64_t> copies, const Control& control) {
  const auto is_valid = [](std::int64_t count) { return count >= 0 && count <= INT32_MAX; };
  if (copies.size() != static_cast<std::size_t>(graph.size()) ||
      !std::all_of(copies.begin(), copies.end(), is_valid)) {
    throw std::invalid_argument("copies does not hold one count from 0 to 2^31 - 1 per camera");
  }
  Flow flow(graph, [&](Index v) { return copies[graph.camera(v)]; });
  flow.solve(control);
  ShiftCollector collector = decompose_flow(flow, {}, 1, flow.value(), control);
  collector.shifts().durations.assign(collector.amounts().begin(), collector.amounts().end());
  return in_cameras(graph, std::move(collector.shifts()));
}

}  // namespace camfence
