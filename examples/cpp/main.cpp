// Schedules five cameras, then replans after one of them fails.
#include <camfence/replanner.hpp>
#include <camfence/schedule.hpp>
#include <cstdio>
#include <exception>
#include <memory>
#include <vector>

int main() try {
  using camfence::Index;
  const std::vector<Index> edges{0, 2, 1, 2, 1, 3, 2, 4, 3, 4}, start{0, 1}, end{4};
  const std::vector<double> lifetimes{3, 4, 5, 2, 10};
  const auto graph = std::make_shared<camfence::Graph>(5, edges, start, end);

  const camfence::Schedule plan = camfence::schedule(*graph, lifetimes);
  std::printf("lifetime %g\n", plan.lifetime);
  for (std::size_t shift = 0; shift < plan.shifts.size(); ++shift) {
    std::printf("for %g, wake", plan.shifts.durations[shift]);
    for (const Index camera : plan.shifts.barrier(shift)) std::printf(" %d", camera);
    std::printf("\n");
  }

  camfence::Replanner live(graph, lifetimes);
  live.set_lifetime(2, 0);
  std::printf("without camera 2: %g\n", live.lifetime());
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
