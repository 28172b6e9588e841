// Each schedule is checked against its own certificate: valid shifts that last as long as a true
// cut allows are optimal.
#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <set>
#include <stdexcept>

#include "camfence/replanner.hpp"
#include "camfence/schedule.hpp"
#include "check.hpp"

namespace {

using camfence::Index;

constexpr double kEndless = std::numeric_limits<double>::infinity();

struct Problem {
  std::vector<Index> edges, start, end;
  std::vector<std::set<Index>> near;
  std::vector<double> lifetimes;
};

double draw_lifetime(Random& random, int kind) {
  switch (kind) {
    case 0:
      return random.below(8);
    case 1:
      return random.between(0.1, 100);
    case 2:
      return random.below(2) == 0 ? kEndless : random.between(1, 9);
    default:
      return std::pow(10.0, random.between(-200, 200));
  }
}

Problem draw_problem(Random& random, int kind) {
  Problem problem;
  const Index count = 1 + random.below(150), reach = 2 + random.below(20);
  problem.near.resize(count);
  for (Index a = 0; a < count; ++a) {
    problem.lifetimes.push_back(draw_lifetime(random, kind));
    if (a < reach) problem.start.push_back(a);
    if (a + reach >= count) problem.end.push_back(a);
    for (int links = random.below(7); links > 0; --links) {
      const Index b = std::min(count - 1, a + random.below(reach));
      problem.edges.insert(problem.edges.end(), {a, b});
      problem.near[a].insert(b);
      problem.near[b].insert(a);
    }
  }
  return problem;
}

bool holds(const std::vector<Index>& cameras, Index camera) {
  return std::find(cameras.begin(), cameras.end(), camera) != cameras.end();
}

void check_cut(const Problem& problem, const camfence::Schedule& plan, int k) {
  std::set<Index> seen(plan.bottleneck.begin(), plan.bottleneck.end());
  std::vector<Index> stack = problem.start;
  while (!stack.empty()) {
    const Index camera = stack.back();
    stack.pop_back();
    if (!seen.insert(camera).second) continue;
    CHECK(!holds(problem.end, camera));
    stack.insert(stack.end(), problem.near[camera].begin(), problem.near[camera].end());
  }
  const double longer = plan.lifetime * (1 + 1e-9) + 1e-250;
  double supply = 0;
  for (const Index camera : plan.bottleneck) supply += std::min(problem.lifetimes[camera], longer);
  CHECK(supply < k * longer);
}

void check_plan(const Problem& problem, const camfence::Schedule& plan, int k) {
  std::vector<double> spent(problem.lifetimes.size(), 0);
  double total = 0;
  for (std::size_t shift = 0; shift < plan.shifts.size(); ++shift) {
    std::set<Index> awake;
    for (int j = 0; j < k; ++j) {
      const auto barrier = plan.shifts.barrier(shift, j);
      CHECK(holds(problem.start, barrier[0]) && holds(problem.end, barrier[barrier.size() - 1]));
      for (std::size_t i = 0; i < barrier.size(); ++i) {
        CHECK(awake.insert(barrier[i]).second);
        CHECK(i == 0 || problem.near[barrier[i]].count(barrier[i - 1]) == 1);
        spent[barrier[i]] += plan.shifts.durations[shift];
      }
    }
    total += plan.shifts.durations[shift];
  }
  for (std::size_t i = 0; i < spent.size(); ++i)
    CHECK(spent[i] <= problem.lifetimes[i] * (1 + 1e-14));
  CHECK(total >= plan.lifetime * (1 - 1e-11));
  if (plan.lifetime < kEndless) check_cut(problem, plan, k);
}

// With whole lifetimes, the most barriers are as many as the longest schedule has units of time.
void test_disjoint_barriers(const Problem& problem, const camfence::Graph& graph) {
  const std::vector<std::int64_t> copies(problem.lifetimes.begin(), problem.lifetimes.end());
  check_plan(
      problem,
      {camfence::bound(graph, problem.lifetimes), camfence::disjoint_barriers(graph, copies)}, 1);
}

void test_edges(const Problem& problem, const camfence::Graph& graph) {
  std::vector<Index> expected;
  for (Index a = 0; a < graph.size(); ++a) {
    for (const Index b : problem.near[a]) {
      if (a < b) expected.insert(expected.end(), {a, b});
    }
  }
  CHECK(graph.edges() == expected);
  const camfence::Graph copy(graph.size(), graph.edges_as_given(), problem.start, problem.end);
  for (Index v = 0; v < graph.size(); ++v) CHECK(copy.camera(v) == graph.camera(v));
}

void test_threads_build_the_same_graph(Random& random) {
  constexpr Index kCount = 5000;
  std::vector<Index> edges(300'002);
  for (Index& camera : edges) camera = random.below(kCount);
  const std::vector<Index> start{0}, end{1};
  const camfence::Graph one(kCount, edges, start, end), two(kCount, edges, start, end, {2, {}});
  CHECK(one.edges_as_given() == two.edges_as_given());
  edges.back() = kCount;
  bool is_refused = false;
  try {
    const camfence::Graph bad(kCount, edges, start, end, {2, {}});
  } catch (const std::invalid_argument&) {
    is_refused = true;
  }
  CHECK(is_refused);
}

void test_replanner(Problem& problem, const std::shared_ptr<camfence::Graph>& graph, int kind,
                    Random& random) {
  camfence::Replanner live(graph, problem.lifetimes);
  for (int step = 0; step < 40; ++step) {
    for (int changes = 1 + random.below(3); changes > 0; --changes) {
      const Index camera = random.below(graph->size());
      problem.lifetimes[camera] = random.below(3) == 0 ? 0 : draw_lifetime(random, kind);
      live.set_lifetime(camera, problem.lifetimes[camera]);
    }
    if (step % 7 == 0) {  // an interrupt at any poll must leave it usable
      int polls = random.below(4);
      try {
        live.lifetime({1, [&] { polls-- == 0 ? throw std::runtime_error("stop") : void(); }});
      } catch (const std::runtime_error&) {
        live = camfence::Replanner(live);
      }
    }
    const double fresh = camfence::max_lifetime(*graph, problem.lifetimes);
    CHECK(live.lifetime() == fresh || std::abs(live.lifetime() - fresh) <= 1e-12 * fresh);
    if (step % 10 != 9) continue;
    check_plan(problem, live.schedule(), 1);
    const Index camera = random.below(graph->size());
    std::vector<double> raised = problem.lifetimes;
    raised[camera] = kEndless;
    CHECK(live.may_limit({&camera, 1}) ||
          camfence::max_lifetime(*graph, raised) <= fresh * (1 + 1e-12));
  }
}

}  // namespace

int main() {
  return for_seeds(600, [](Random& random) {
    const int kind = random.below(4);
    Problem problem = draw_problem(random, kind);
    const auto graph = std::make_shared<camfence::Graph>(static_cast<Index>(problem.near.size()),
                                                         problem.edges, problem.start, problem.end);
    for (int k = 1; k <= 4; ++k) {
      check_plan(problem, camfence::schedule(*graph, problem.lifetimes, k), k);
    }
    if (random.below(100) == 0) test_threads_build_the_same_graph(random);
    if (kind == 0) test_disjoint_barriers(problem, *graph), test_edges(problem, *graph);
    test_replanner(problem, graph, kind, random);
  });
}
