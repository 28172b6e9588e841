// The search for crossings and the order of an arrangement's vertices, against trying every pair.
#include <algorithm>
#include <numeric>
#include <utility>

#include "breach_free/crossings.hpp"
#include "breach_free/ranking.hpp"
#include "check.hpp"

namespace {

using namespace camfence;
using detail::Lines;

using Pairs = std::vector<std::pair<Index, Index>>;

// Long and short segments, upright and level ones, a tight cluster and a bundle, far from the
// origin.
Lines random_lines(Random& random) {
  const Point corner{random.between(0, 2e5), random.between(-100, 100)};
  const auto within = [&](double size) {
    return Point{random.between(-size, size), random.between(-size, size)};
  };
  const Point knot = corner + within(50);
  Lines lines;
  for (int i = 100 + random.below(900); i > 0; --i) {
    Point from = corner + within(100), way = within(random.below(4) == 0 ? 80 : 4);
    const int kind = random.below(8);
    if (kind == 0) way.x = 0;
    if (kind == 1) way.y = 0;
    if (kind == 2 || kind == 3) from = knot + within(0.05), way = within(0.01);
    if (kind == 4) from = corner + within(1e-3), way = Point{60, 1} + within(1e-3);
    lines.points.push_back(from);
    lines.points.push_back(from + way);
    if (random.below(2) == 0) lines.points.push_back(from + way + within(3));
    lines.finish();
  }
  return lines;
}

// Each pair in which the second crosses the first from its right to its left.
Pairs every_crossing(const Lines& lines) {
  std::vector<Index> segments;
  for (Index line = 0; line < lines.size(); ++line) {
    for (Index s = lines.first[line]; s + 1 < lines.first[line + 1]; ++s) segments.push_back(s);
  }
  const Point* const points = lines.points.data();
  const auto side = [&](Index s, Index point) {
    return cross(points[s + 1] - points[s], points[point] - points[s]);
  };
  Pairs pairs;
  for (const Index a : segments) {
    for (const Index b : segments) {
      if (side(a, b) < 0 && side(a, b + 1) > 0 && side(b, a) * side(b, a + 1) < 0) {
        pairs.emplace_back(a, b);
      }
    }
  }
  return pairs;
}

void test_each_crossing_is_found_once(Random& random) {
  const Lines lines = random_lines(random);
  Pairs found;
  for (const auto& batch : detail::find_crossings(lines, 1'000'000, {})) {
    for (const detail::Crossing crossing : batch) found.emplace_back(crossing.a, crossing.b);
  }
  std::sort(found.begin(), found.end());
  CHECK(found.size() > 20);
  CHECK(found == every_crossing(lines));
}

void test_ranks_are_those_of_a_stable_sort(Random& random) {
  detail::Ranking ranking;
  for (const Index count : {300, 1, 2, 3 + random.below(60), 5, 256}) {
    const int values = random.below(2) == 0 ? count : 1 << 30;
    std::vector<double> keys(count);
    for (double& key : keys) key = random.below(values);
    std::vector<Index> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return keys[a] < keys[b]; });
    const Span<Index> ranks = ranking.of(count, [&](Index i) { return keys[i]; });
    for (Index i = 0; i < count; ++i) CHECK(ranks[order[i]] == i);
  }
}

}  // namespace

int main() {
  return for_seeds(30, [](Random& random) {
    test_each_crossing_is_found_once(random);
    test_ranks_are_those_of_a_stable_sort(random);
  });
}
