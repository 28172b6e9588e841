#include <limits>

#include "aiming/elastic_flow.hpp"
#include "camfence/aiming.hpp"
#include "camfence/schedule.hpp"
#include "check.hpp"

using namespace camfence;

namespace {

constexpr Index kOptions = 3;

// Cameras in a row. Each option meets some of the options of the next few.
OptionTable random_table(Random& random, Index count) {
  std::vector<Index> camera, option, links, start, end;
  for (Index piece = 0; piece < count * kOptions; ++piece) {
    camera.push_back(piece / kOptions);
    option.push_back(piece % kOptions);
    for (Index other = std::max(piece - 6 * kOptions, 0); other < piece; ++other) {
      if (random.below(3) == 0) links.insert(links.end(), {piece, other});
    }
    if (piece < 4 * kOptions && random.below(2) == 0) start.push_back(piece);
    if (piece >= (count - 4) * kOptions && random.below(2) == 0) end.push_back(piece);
  }
  OptionTable table;
  table.add(std::vector<Index>(count, kOptions), camera, option, links, start, end);
  return table;
}

void test_mended_flow_costs_what_a_new_one_does(Random& random) {
  const Index count = 8 + random.below(90), demand = 1 + random.below(12);
  const OptionTable table = random_table(random, count);
  std::vector<Index> chosen(count);
  std::vector<double> lifetimes;
  std::vector<ElasticFlow::Camera> cameras;
  for (Index c = 0; c < count; ++c) {
    cameras.push_back({random.below(9), c / 5, table.lowest(c), table.highest(c)});
    lifetimes.push_back(cameras.back().capacity);
  }
  const auto links_of = [&](Index c) {
    ElasticFlow::Links links{{}, table.at_start(c, chosen[c]), table.at_end(c, chosen[c])};
    table.meeting(c, chosen[c], chosen, links.cameras);
    return links;
  };
  const auto solved = [&] {
    ElasticFlow flow(cameras);
    for (Index c = 0; c < count; ++c) flow.link(c, links_of(c));
    flow.solve(demand, {});
    return flow;
  };
  ElasticFlow flow = solved();
  for (int move = 0; move < 120; ++move) {
    const Index c = random.below(count), old = chosen[c], allowance = random.below(4);
    chosen[c] = random.below(kOptions);
    const bool is_allowed = solved().cost() <= flow.cost() + allowance;
    const bool is_hasty = move % 2 == 0, gains = solved().cost() < flow.cost();
    const bool is_done = flow.try_relink(c, links_of(c), allowance,
                                         is_hasty ? random.below(3) * 30 : ElasticFlow::kPatient);
    CHECK(is_done == is_allowed || (is_hasty && !is_done && !gains));
    if (!is_done) chosen[c] = old;
    CHECK(flow.cost() == solved().cost());
    CHECK((flow.cost() == 0) == (max_lifetime(table.graph(chosen), lifetimes) >= demand));
  }
}

void test_search_gains_and_no_turn_is_needless(Random& random) {
  const Index count = 8 + random.below(150), k = 1 + random.below(2);
  const OptionTable table = random_table(random, count);
  std::vector<double> lifetimes, along;
  for (Index c = 0; c < count; ++c) {
    lifetimes.push_back(random.between(1, 9));
    along.push_back(c);
  }
  const AimingProblem problem{lifetimes, along, 4, 3, k, std::numeric_limits<double>::infinity()};
  const auto lifetime = [&](Span<Index> chosen) {
    return max_lifetime(table.graph(chosen), lifetimes, k);
  };
  const std::vector<Index> given(count), own(count, 1);
  const Annealing annealing{current_seed, 6, 2000, 0.3, 2, {}};
  const std::vector<Index> found = longest_lasting(table, problem, given, annealing);
  CHECK(found == longest_lasting(table, problem, given, annealing, {3, {}}));
  CHECK(lifetime(found) >= lifetime(given));

  std::vector<Index> fewer = turned_back(table, problem, found, own, count);
  CHECK(lifetime(fewer) >= lifetime(found) * (1 - 1e-9));
  for (Index& option : fewer) {
    const Index turned = std::exchange(option, 0);
    CHECK(turned == 0 || lifetime(fewer) < lifetime(found));
    option = turned;
  }
}

}  // namespace

int main() {
  return for_seeds(30, [](Random& random) {
    test_mended_flow_costs_what_a_new_one_does(random);
    test_search_gains_and_no_turn_is_needless(random);
  });
}
