// The ledger and the roster, against batteries that are drained one unit of time after another.
#include <algorithm>
#include <array>
#include <cmath>

#include "camfence/ledger.hpp"
#include "check.hpp"

using namespace camfence;

namespace {

constexpr int kCameras = 5;

// Shifts of whole durations, and who serves in each unit of time.
struct Plan {
  Shifts shifts;
  std::vector<double> times{0};
  std::vector<std::vector<Index>> serving;

  bool needs(Index camera, int from, int to) const {
    for (int t = std::max(from, 0); t < std::min(to, static_cast<int>(serving.size())); ++t) {
      if (std::count(serving[t].begin(), serving[t].end(), camera) > 0) return true;
    }
    return false;
  }
  // What a camera draws from `from` to `to`, if it is needed again later.
  double drawn(Index camera, int from, int to, Power power) const {
    double total = 0;
    for (int t = from; t < to; ++t) {
      const bool is_awake = needs(camera, t, t + 1 + static_cast<int>(power.handover));
      total += is_awake ? 1 : t >= 0 ? power.standby : 0;
    }
    return total;
  }
};

Plan draw_plan(Random& random) {
  Plan plan;
  for (int i = 0; i < 12; ++i) {
    const std::vector<Index> cameras{random.below(kCameras), random.below(kCameras)};
    const int duration = 1 + random.below(4);
    plan.shifts.durations.push_back(duration);
    plan.shifts.add_barrier(cameras);
    plan.times.push_back(plan.times.back() + duration);
    plan.serving.insert(plan.serving.end(), duration, cameras);
  }
  return plan;
}

void test_following(Random& random, const Plan& plan, Power power) {
  Ledger ledger(std::vector<double>(kCameras, 100), power);
  const int measured = random.below(12), later = measured + random.below(20);
  ledger.follow(plan.shifts, measured);
  ledger.measure(0, 50);
  ledger.fail(1);
  ledger.follow(plan.shifts, later);
  CHECK(ledger.charge(0) == 50 - plan.drawn(0, measured, later, power));
  CHECK(ledger.charge(1) == 0 && !ledger.can_serve(1));
  ledger.repair(1, 7);
  ledger.serve({}, 0);
  CHECK(ledger.charge(1) == 7 && !ledger.is_awake(1));
  for (Index camera = 2; camera < kCameras; ++camera) {
    CHECK(ledger.charge(camera) == 100 - plan.drawn(camera, -5, later, power));
  }
}

void test_holding(const Plan& plan, Power power) {
  std::vector<double> lifetimes(kCameras, 100);
  const Index camera = plan.serving.back()[0];
  const auto end = static_cast<int>(plan.serving.size());
  lifetimes[camera] = plan.drawn(camera, -5, end, power);
  CHECK(std::isinf(Ledger(lifetimes, power).holds_until(plan.shifts)));
  lifetimes[camera] -= 0.5;
  const double last = plan.shifts.durations.back();
  const double expected = last - 0.5 >= power.handover ? end - 0.5 : end - last;
  CHECK(Ledger(lifetimes, power).holds_until(plan.shifts) == expected);
}

void test_roster(const Plan& plan, Power power) {
  const Roster rows = roster(plan.shifts, plan.times, power);
  CHECK(std::is_sorted(rows.camera.begin(), rows.camera.end()));
  for (Index camera = 0; camera < kCameras; ++camera) {
    double awake = 0;
    for (std::size_t row = 0; row < rows.camera.size(); ++row) {
      if (rows.camera[row] != camera) continue;
      awake += rows.sleep[row] - rows.wake[row];
      CHECK(row == 0 || rows.camera[row - 1] != camera || rows.sleep[row - 1] < rows.wake[row]);
    }
    CHECK(awake == plan.drawn(camera, -5, 60, {0, power.handover}));
  }
}

// A budget can be served whenever in the wait it starts, and at the very end hardly more.
void test_budget(Random& random, Power power) {
  const std::vector<double> lifetime{random.between(10, 20)};
  const double wait = random.between(30, 35);
  const double budget = Ledger(lifetime, power).budget(0, wait);
  if (budget == 0) return;
  for (const double start : {0.0, random.between(0, wait - budget), wait - budget}) {
    Ledger ledger(lifetime, power);
    ledger.serve({}, start);
    CHECK(ledger.endurance(0) >= budget - 1e-12);
    const double saved = power.standby * power.handover;
    if (start == wait - budget) CHECK(ledger.endurance(0) <= budget + saved + 1e-12);
  }
}

// Steps of one unit. A battery gains and loses unit by unit, and once flat it stays so.
void test_season(Random& random, const Plan& plan, Power power) {
  constexpr int kSteps = 50;
  std::array<bool, kSteps> night{};
  std::vector<double> sun(kSteps), night_power(kCameras), solar(kCameras);
  for (int t = 0; t < kSteps; ++t) {
    night[t] = random.below(2) == 0;
    sun[t] = night[t] ? 0 : 0.25 * random.below(5);
  }
  for (Index camera = 0; camera < kCameras; ++camera) {
    night_power[camera] = 0.5 * (1 + random.below(4));
    solar[camera] = random.below(4);
  }
  const double capacity = 12;
  Ledger ledger(std::vector<double>(kCameras, capacity), power,
                Season(1, {night.data(), night.size()}, sun), night_power, solar);
  const Ledger fresh = ledger;
  const int until = 1 + random.below(static_cast<int>(plan.serving.size()));
  ledger.follow(plan.shifts, random.below(until));
  if (random.below(2) == 0) ledger.settle_sleepers();
  ledger.follow(plan.shifts, until);
  bool all_last = true;
  for (Index camera = 0; camera < kCameras; ++camera) {
    double charge = capacity;
    for (int t = -static_cast<int>(power.handover); t < until && charge >= 0; ++t) {
      const bool is_awake = plan.needs(camera, t, t + 1 + static_cast<int>(power.handover));
      if (t < 0) {
        charge -= is_awake ? std::max(night_power[camera], 1.0) : 0;
      } else {
        const double awake = night[t] ? night_power[camera] : 1;
        charge += solar[camera] * sun[t] - (is_awake ? awake : power.standby);
      }
      charge = std::min(charge, capacity);
    }
    CHECK(std::abs(ledger.charge(camera) - std::max(charge, 0.0)) < 1e-9);
    CHECK(charge >= 0 || !ledger.can_serve(camera));
    all_last = all_last && charge >= 0;
  }
  // One of the five always served, so their pool must have lasted as long.
  const std::vector<Index> every{0, 1, 2, 3, 4};
  CHECK(!all_last || fresh.pooled_endurance(every, 1, false) >= until);
  CHECK(!all_last || fresh.pooled_endurance(every, 1, true) >= until);
}

}  // namespace

int main() {
  return for_seeds(300, [](Random& random) {
    const Power power{0.125 * random.below(3), static_cast<double>(random.below(4))};
    const Plan plan = draw_plan(random);
    test_following(random, plan, power);
    test_holding(plan, power);
    test_roster(plan, power);
    test_budget(random, power);
    test_season(random, plan, power);
  });
}
