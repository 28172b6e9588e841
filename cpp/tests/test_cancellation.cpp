// A poll that throws ends any call with that very exception, on any number of threads. The
// sanitizers see to it that nothing leaks, and that no thread outlives its data.
#include <atomic>
#include <functional>
#include <thread>

#include "camfence/breach_free.hpp"
#include "camfence/overlap.hpp"
#include "camfence/pieces.hpp"
#include "camfence/terrain.hpp"
#include "check.hpp"
#include "oracles.hpp"
#include "parallel.hpp"

namespace {

using namespace camfence;

struct Interrupt : std::exception {};

bool is_interrupted(const std::function<void()>& call) {
  try {
    call();
  } catch (const Interrupt&) {
    return true;
  }
  return false;
}

// A call returns something of its result, which must not depend on the threads.
void test_call(Random& random, const std::function<std::vector<Index>(const Control&)>& call) {
  const std::thread::id caller = std::this_thread::get_id();
  int polls = 0, fatal = 0;
  const auto poll = [&] {
    CHECK(std::this_thread::get_id() == caller);
    if (++polls == fatal) throw Interrupt{};
  };
  const std::vector<Index> expected = call({1, poll});
  const int count = polls;
  CHECK(count > 0 && !expected.empty());
  for (const int threads : {1, 3}) {
    for (const int at : {1, 1 + random.below(count), 1 + random.below(count)}) {
      polls = 0, fatal = at;
      const bool interrupted = is_interrupted([&] { call({threads, poll}); });
      CHECK(interrupted ? polls == fatal : threads > 1 && polls < fatal);
    }
  }
  CHECK(call({3, {}}) == expected);
}

[[noreturn]] void spin(const Control& worker) {
  for (;; std::this_thread::yield()) worker.poll();
}

// These tasks end only by being cancelled.
void test_threads(Random& /*random*/) {
  for (const bool caller_fails : {true, false}) {
    std::atomic<int> started{0};
    CHECK(is_interrupted([&] {
      parallel_for(100, {3, {}}, [&](std::size_t, const Worker& worker) {
        for (++started; started < 3;) std::this_thread::yield();
        if (worker.is_caller == caller_fails) throw Interrupt{};
        spin(worker);
      });
    }));
    CHECK(started == 3);
  }
}

void test_pipeline(Random& /*random*/) {
  const Control two{2, {}};
  Pipeline<int>(two, [](int, const Control& worker) { spin(worker); }).push(0);
  for (const int threads : {1, 2}) {
    for (const int bad : {0, 50, 99, kNone}) {
      const Control control{threads, {}};
      int taken = 0;
      Pipeline<int> pipeline(control, [&](int item, const Control&) {
        if (item == bad) throw Interrupt{};
        CHECK(item == taken++);
      });
      const bool failed = is_interrupted([&] {
        for (int item = 0; item < 100; ++item) pipeline.push(item);
        pipeline.finish();
      });
      CHECK(failed == (bad != kNone) && taken == (failed ? bad : 100));
    }
  }
}

// Long enough that a second thread finds the cut and collects the shifts, and that the flow is
// rerouted.
void test_flow(Random& random) {
  constexpr Index kCount = 17000, kReach = 10;
  std::vector<Index> edges, start, end;
  std::vector<double> lifetimes;
  for (Index a = 0; a < kCount; ++a) {
    lifetimes.push_back(random.between(1, 100));
    if (a < kReach) start.push_back(a), end.push_back(kCount - 1 - a);
    for (Index b = a + 1; b <= a + kReach && b < kCount; ++b) {
      if (random.below(3) != 0) edges.insert(edges.end(), {a, b});
    }
  }
  const Graph graph(kCount, edges, start, end);
  for (const int k : {1, 3}) {
    test_call(random, [&](const Control& control) {
      Schedule plan = schedule(graph, lifetimes, k, control);
      CHECK(plan.shifts.cameras.size() > 1 << 15);
      return std::move(plan.shifts.cameras);
    });
  }
}

void test_site(Random& random) {
  constexpr Index kCount = 300;
  const Site site = rectangle({0, 0}, {200, 20});
  std::vector<double> x, y, heading, lifetimes;
  const std::vector<double> fov(kCount, 120), inner(kCount, 1), outer(kCount, 12);
  std::vector<Viewpoint> cameras;
  for (Index i = 0; i < kCount; ++i) {
    x.push_back(random.between(0, 200));
    y.push_back(random.between(0, 20));
    heading.push_back(random.between(0, 360));
    lifetimes.push_back(1 + random.below(3));
    if (i % 10 == 0) cameras.push_back({{x[i], y[i]}, 5, heading[i], 120, 20, -60, 60});
  }
  const Footprints footprints{x, y, heading, fov, inner, outer};
  test_call(random, [&](const Control& control) {
    return find_overlaps(site, footprints, {}, control).owner;
  });
  test_call(random, [&](const Control& control) {
    return trace_outlines(site, footprints, 0.1, control).owner;
  });

  const Outlines outlines = trace_outlines(site, footprints, 0.1);
  const Passage passage{{{{0, 20.1}, {0, -0.1}}, {{200, 20.1}, {200, -0.1}}}};
  test_call(random, [&](const Control& control) {
    return breach_free_plan(outlines, site, passage, Ledger(lifetimes), {{}, {2, {}}}, control)
        .shifts.cameras;
  });

  const Coverage found = find_overlaps(site, footprints);
  const Graph graph(static_cast<Index>(found.owner.size()), Span<Index>(found.links), found.start,
                    found.end);
  const Pieces pieces(graph, kCount, found.owner, {}, false);
  const std::vector<double> prices(kCount, 0.02);
  Shifts shift = cheap_shift(pieces, prices, 1, 1 << 20);
  shift.durations = {1};
  test_call(random, [&](const Control& control) {
    return least_cost(pieces, prices, prices, 1 << 20, control).barrier;
  });
  test_call(random, [&](const Control& control) {
    const Balanced balanced = balance(pieces, shift, lifetimes, prices, 5, control);
    return repair(pieces, balanced.shifts, lifetimes, {}, control).shifts.cameras;
  });

  std::vector<double> elevation(200 * 20);
  for (double& z : elevation) z = random.between(0, 2);
  const Scene scene{{elevation, 200, {1, 1}, {0, 0}}, cameras};
  test_call(random, [&](const Control& control) {
    return terrain_coverage(site, scene, {}, control).owner;
  });
  test_call(random,
            [&](const Control& control) { return terrain_outlines(site, scene, control).owner; });
}

}  // namespace

int main() {
  return for_seeds(5, test_threads) + for_seeds(5, test_pipeline) + for_seeds(1, test_flow) +
         for_seeds(1, test_site);
}
