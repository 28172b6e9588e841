// Gaps round a corner against their formula, chains against the overlap test, and flows against
// the conditions that prove them cheapest.
#include "camfence/gaps.hpp"
#include "camfence/overlap.hpp"
#include "check.hpp"

namespace {

using namespace camfence;

Site site_of(const std::vector<Point>& loop) {
  std::vector<Edge> edges;
  edges.reserve(loop.size());
  for (std::size_t i = 0; i < loop.size(); ++i)
    edges.push_back({loop[i], loop[(i + 1) % loop.size()]});
  return Site(edges);
}

void test_gap_round_a_corner(Random& random) {
  const Site ground = site_of({{0, 0}, {100, 0}, {100, 100}, {79.99, 100}, {79.99, 20}, {0, 20}});
  const Point from{random.between(1, 40), random.between(1, 19)}, corner{80, 19.99};
  const Point to{random.between(81, 99), random.between(60, 99)};
  const std::vector<Corner> corners{{{80, 100}, corner, {0, 19.99}}};
  const Gaps gaps(ground, corners, {}, {{from, to}, {0, 1, 2}, {0, 1}}, 10, 0);
  const double length = norm(corner - from) + norm(to - corner), cost = std::ceil(length / 10);
  CHECK(std::abs(gaps.along()[1] - length) < 1e-9);
  const std::vector<double> leave{0, Box::kFar};
  CHECK(gaps.cheaper(leave, std::vector<double>{0, cost}).ends.empty());
  CHECK(gaps.cheaper(leave, std::vector<double>{0, cost + 1}).points.size() == 3);
}

void test_chain(Random& random) {
  const Model model{random.between(0, 5), random.between(10, 20), random.between(30, 360), 0};
  const double length = (random.below(6) + 0.5) * span_of(model);
  const std::vector<Point> way{{0, 30}, {length, 30}};
  const Site site({{{-40, 60}, {-40, 0}, Side::kStart},
                   {{-40, 60}, {300, 60}, Side::kEntry},
                   {{300, 60}, {300, 0}, Side::kEnd},
                   {{-40, 0}, {300, 0}, Side::kExit}});
  const std::vector<Stand> stands = Chains(site, model).spread(way);
  CHECK(!stands.empty() &&
        static_cast<double>(stands.size()) <= std::ceil(length / span_of(model)));
  for (std::size_t i = 1; i < stands.size(); ++i) {
    const Stand &a = stands[i - 1], &b = stands[i];
    const std::vector<double> x{a.at.x, b.at.x}, y{a.at.y, b.at.y}, heading{a.heading, b.heading};
    const std::vector<double> fov(2, model.fov), inner(2, model.inner), outer(2, model.outer);
    CHECK(find_overlaps(site, {x, y, heading, fov, inner, outer}).links.size() >= 2);
  }
  Chains apart(site, model);
  const double spacing = span_of(model) / 10;
  std::vector<Point> posts{stands[0].at};
  apart.keep_apart(spacing, posts);
  for (int copy = 0; copy < 2; ++copy) {
    for (const Stand& stand : apart.spread(way)) {
      for (const Point post : posts) CHECK(norm(stand.at - post) >= spacing);
      posts.push_back(stand.at);
    }
  }
  CHECK(posts.size() > stands.size());
}

void test_flow(Random& random) {
  constexpr Index kCount = 12;
  std::vector<Index> tail{0}, head{1};
  std::vector<double> capacity{Box::kFar}, cost{30}, excess(kCount);
  for (int i = 0; i < 50; ++i) {
    tail.push_back(random.below(kCount));
    head.push_back(random.below(kCount));
    capacity.push_back(random.between(0, 5));
    cost.push_back(random.below(6));
  }
  const CheapestFlow found = cheapest_flow(kCount, {tail, head, capacity, cost}, 0, 1, 9);
  for (std::size_t i = 0; i < tail.size(); ++i) {
    const double reduced = cost[i] + found.potential[tail[i]] - found.potential[head[i]];
    CHECK(found.flow[i] >= 0 && found.flow[i] <= capacity[i] + 1e-9);
    CHECK(reduced >= 0 || found.flow[i] > capacity[i] - 1e-9);
    CHECK(reduced <= 0 || found.flow[i] == 0);
    excess[head[i]] += found.flow[i];
    excess[tail[i]] -= found.flow[i];
  }
  CHECK(found.value == 9 && std::abs(excess[1] - 9) < 1e-9);
  for (Index node = 2; node < kCount; ++node) CHECK(std::abs(excess[node]) < 1e-9);
}

}  // namespace

int main() {
  return for_seeds(40, [](Random& random) {
    test_gap_round_a_corner(random);
    test_chain(random);
    test_flow(random);
  });
}
