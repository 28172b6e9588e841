// Footprints are rectangles of whole cells, so that a flood over the cells is an exact intruder.
// Their edges often coincide, which is the hardest case for the arrangement.
#include <algorithm>
#include <limits>
#include <numeric>

#include "camfence/breach_free.hpp"
#include "check.hpp"
#include "oracles.hpp"

namespace {

using namespace camfence;

constexpr double kEndless = std::numeric_limits<double>::infinity();
constexpr int kSize = 14, kBand = 5;  // a square site; as a ring, its band is this wide

struct Cells {
  int x0, y0, x1, y1;
};

struct Problem {
  bool ring;
  std::vector<Cells> footprints;
  std::vector<double> lifetimes;
};

// How far a cell is from the entry.
int depth(bool ring, int x, int y) {
  return ring ? std::min({x, y, kSize - 1 - x, kSize - 1 - y}) : kSize - 1 - y;
}

// Stays wherever they have been, even in sight, and moves only where no awake camera sees.
class Intruder {
 public:
  explicit Intruder(const Problem& problem) : problem_(problem), reached_(kSize * kSize) {}

  bool crosses(Span<Index> awake) {
    std::vector<char> closed(reached_.size());
    for (const Index camera : awake) {
      const Cells seen = problem_.footprints.at(camera);
      for (int y = seen.y0; y < seen.y1; ++y) {
        for (int x = seen.x0; x < seen.x1; ++x) closed[y * kSize + x] = 1;
      }
    }
    std::vector<int> stack;
    const auto enter = [&](int x, int y) {
      if (x < 0 || y < 0 || x >= kSize || y >= kSize || closed[y * kSize + x] != 0) return;
      closed[y * kSize + x] = reached_[y * kSize + x] = 1;
      stack.push_back(y * kSize + x);
    };
    for (int y = 0; y < kSize; ++y) {
      for (int x = 0; x < kSize; ++x) {
        if (reached_[y * kSize + x] != 0 || depth(problem_.ring, x, y) == 0) enter(x, y);
      }
    }
    while (!stack.empty()) {
      const int x = stack.back() % kSize, y = stack.back() / kSize;
      stack.pop_back();
      if (depth(problem_.ring, x, y) == (problem_.ring ? kBand : kSize - 1)) return true;
      enter(x - 1, y), enter(x + 1, y), enter(x, y - 1), enter(x, y + 1);
    }
    return false;
  }

 private:
  const Problem& problem_;
  std::vector<char> reached_;
};

BreachFreePlan plan(const Problem& problem, const Duty& duty, int threads) {
  Outlines outlines;
  for (const Cells cells : problem.footprints) {
    const double x0 = cells.x0, y0 = cells.y0, x1 = cells.x1, y1 = cells.y1;
    outlines.points.insert(outlines.points.end(), {{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}});
    outlines.offsets.push_back(static_cast<std::int64_t>(outlines.points.size()));
    outlines.owner.push_back(static_cast<Index>(outlines.owner.size()));
  }
  const double past = 1e-3, middle = kSize / 2.0;
  const Passage strip{{{{0, kSize + past}, {0, -past}}, {{kSize, kSize + past}, {kSize, -past}}}};
  const Passage ring{{Gate{{middle, -past}, {middle, kBand + past}}}};
  const Site site =
      problem.ring ? square_ring(0, kSize, kBand, middle) : rectangle({0, 0}, {kSize, kSize});
  double done = 0;
  return breach_free_plan(outlines, site, problem.ring ? ring : strip, Ledger(problem.lifetimes),
                          duty, {threads, {}}, [&](double share) {
                            CHECK(share > done && share <= 1);
                            done = share;
                          });
}

Shifts plan(const Problem& problem, const Bound& bound, int threads = 1) {
  return plan(problem, Duty{{}, bound}, threads).shifts;
}

Problem draw_problem(Random& random, bool ring) {
  Problem problem{ring, {}, {}};
  const int kind = random.below(4), height = ring ? kBand : kSize;
  for (int count = 10 + random.below(50); count > 0; --count) {
    const int x = random.below(kSize + 3) - 3, y = random.below(height);
    Cells cells{std::max(x, 0), y, std::min(kSize, x + 4 + random.below(6)),
                std::min(height, y + 1 + random.below(3))};
    for (int turns = ring ? random.below(4) : 0; turns > 0; --turns) {
      cells = {kSize - cells.y1, cells.x0, kSize - cells.y0, cells.x1};
    }
    problem.footprints.push_back(cells);
    const double lifetime = kind == 0 ? random.between(1, 9) : random.below(8);
    problem.lifetimes.push_back(kind == 1 && random.below(2) == 0 ? kEndless : lifetime);
  }
  return problem;
}

// Returns whether there is more than one shift.
bool test_random_site(Random& random, bool ring) {
  const Problem problem = draw_problem(random, ring);
  const std::vector<double>& lifetimes = problem.lifetimes;
  const Bound bound{std::accumulate(lifetimes.begin(), lifetimes.end(), 1.0), {0, 1}};
  const Shifts shifts = plan(problem, bound);

  Intruder intruder(problem);
  std::vector<double> spent(lifetimes.size());
  for (std::size_t i = 0; i < shifts.size(); ++i) {
    CHECK(shifts.durations[i] > 0 && !intruder.crosses(shifts.barrier(i)));
    for (const Index camera : shifts.barrier(i)) spent[camera] += shifts.durations[i];
  }
  std::vector<Index> charged, endless;
  for (Index camera = 0; camera < static_cast<Index>(spent.size()); ++camera) {
    CHECK(spent[camera] <= lifetimes[camera]);
    if (lifetimes[camera] > 0) charged.push_back(camera);
    if (lifetimes[camera] == kEndless) endless.push_back(camera);
  }
  CHECK((shifts.size() == 0) == Intruder(problem).crosses(charged));
  CHECK((shifts.durations == std::vector{kEndless}) != Intruder(problem).crosses(endless));

  if (random.below(4) == 0) {
    const Shifts threaded = plan(problem, bound, 3);
    CHECK(threaded.durations == shifts.durations && threaded.cameras == shifts.cameras);
  }
  return shifts.size() > 1;
}

// Barriers that lie apart can all be used, one after the other.
void test_nested_barriers(Random& random, bool ring) {
  Problem problem{ring, {}, {}};
  double best = 0;
  for (int low = 0; low < kBand; low += 2) {
    const int high = kSize - low;
    std::vector<Cells> parts{{0, low, 8, low + 1}, {7, low, kSize, low + 1}};
    if (ring) {
      parts = {{low, low, high, low + 1},
               {low, low, low + 1, high},
               {low, high - 1, high, high},
               {high - 1, low, high, high}};
    }
    double shortest = kEndless;
    for (const Cells part : parts) {
      problem.footprints.push_back(part);
      problem.lifetimes.push_back(1 + random.below(9));
      shortest = std::min(shortest, problem.lifetimes.back());
    }
    best += shortest;
  }
  const Shifts shifts = plan(problem, {best, {}});
  CHECK(std::accumulate(shifts.durations.begin(), shifts.durations.end(), 0.0) == best);
}

// Cuts a plan short, fails some cameras, and plans on. Returns whether there was more to plan.
bool test_resuming(Random& random, bool ring, int k) {
  Problem problem = draw_problem(random, ring);
  for (double& lifetime : problem.lifetimes) lifetime = std::min(lifetime, 9.0);
  Duty duty{{}, {30, {}}};
  duty.past.k = k;
  duty.past = plan(problem, duty, 1).shifts;
  Shifts& past = duty.past;
  past.durations.resize((past.size() + 1) / 2);
  past.offsets.resize(past.size() * k + 1);
  past.cameras.resize(past.offsets.back());
  for (double& lifetime : problem.lifetimes) lifetime = random.below(8) == 0 ? 0 : lifetime;
  const BreachFreePlan next = plan(problem, duty, 1);
  CHECK(next.held_from == 0 && next.shifts.k == k);

  Intruder intruder(problem);
  for (std::size_t i = 0; i < past.size(); ++i) CHECK(!intruder.crosses(past.members(i)));
  for (std::size_t i = 0; i < next.shifts.size(); ++i) {
    for (int j = 0; j < k; ++j) CHECK(!Intruder(intruder).crosses(next.shifts.barrier(i, j)));
    std::vector<Index> awake(next.shifts.members(i).begin(), next.shifts.members(i).end());
    CHECK(!intruder.crosses(awake));
    std::sort(awake.begin(), awake.end());
    CHECK(std::adjacent_find(awake.begin(), awake.end()) == awake.end());
    for (const Index camera : awake) CHECK(problem.lifetimes[camera] > 0);
  }
  return past.size() > 0 && next.shifts.size() > 0;
}

}  // namespace

int main() {
  int rerouted[2] = {0, 0};
  for_seeds(100, [&](Random& random) {
    for (const int ring : {0, 1}) {
      rerouted[ring] += test_random_site(random, ring == 1) ? 1 : 0;
      test_nested_barriers(random, ring == 1);
    }
  });
  int resumed[2] = {0, 0};
  for_seeds(40, [&](Random& random) {
    for (const int k : {1, 2}) {
      for (const bool ring : {false, true})
        resumed[k - 1] += test_resuming(random, ring, k) ? 1 : 0;
    }
  });
  CHECK(resumed[0] > 10 && resumed[1] > 5);
  CHECK(rerouted[0] > 20 && rerouted[1] > 20);
}
