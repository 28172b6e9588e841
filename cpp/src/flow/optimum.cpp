#include "optimum.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>

#include "parallel.hpp"

namespace camfence {
namespace {

constexpr double kEndless = std::numeric_limits<double>::infinity();
constexpr double kLongest = 1e290;  // leaves room to add up 2^30 lifetimes, k times over

// Carries each addition's rounding error, so the result does not depend on the order.
double accurate_sum(const std::vector<double>& values, std::size_t count) {
  double sum = 0, lost = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const double next = sum + values[i], part = next - sum;
    lost += (sum - (next - part)) + (values[i] - part);
    sum = next;
  }
  return std::isinf(sum) ? sum : sum + lost;
}

// Of a cut's values in ascending order: how many run out. The others stay awake throughout, each
// in a barrier of its own, and those that run out share the remaining barriers.
template <class Value>
std::size_t count_exhausted(const std::vector<Value>& ascending, int k) {
  std::vector<Value> sums(ascending.size());
  std::partial_sum(ascending.begin(), ascending.end(), sums.begin());
  std::size_t count = ascending.size();
  for (; k > 1 && count > 0 && ascending[count - 1] > sums[count - 1] / k; --k) --count;
  return count;
}

std::vector<Index> end_ranks(const Graph& graph) {
  std::vector<Index> ranks(graph.end_count());
  std::iota(ranks.begin(), ranks.end(), 0);
  return ranks;
}

void solve_one(const Graph& graph, Span<double> lifetimes, bool want_cut, Optimum& best,
               const Control& control, const BesideCut& beside_cut) {
  const Scale scale = best.scale;
  best.flow = Flow(graph, [&](Index v) { return scale.amount(lifetimes[graph.camera(v)]); });
  best.flow.solve(control);
  best.span = best.flow.value();
  const auto is_exact = [&](double lifetime) { return scale.is_exact(lifetime); };
  if (!want_cut && std::all_of(lifetimes.begin(), lifetimes.end(), is_exact) &&
      scale.amount(scale.time(best.span)) == best.span) {
    best.lifetime = scale.time(best.span);
    return;
  }
  if (beside_cut && best.flow.size() >= kSharedCameras) {
    parallel_for(2, control, [&](std::size_t i, const Worker& worker) {
      if (i == 0) return beside_cut(best.flow, worker);
      best.sides = best.flow.start_side(worker);
    });
  } else {
    best.sides = best.flow.start_side(control);
  }
  best.cut = cut_of(best.sides);
  best.lifetime = cut_allows(lifetimes_of(graph, best.cut, lifetimes), 1);
}

void solve_many(const Graph& graph, Span<double> lifetimes, int k, Optimum& best,
                const Control& control) {
  const auto amount = [&](Index v) { return best.scale.amount(lifetimes[graph.camera(v)]); };
  while (true) {
    std::vector<Amount> amounts(best.cut.size());
    std::transform(best.cut.begin(), best.cut.end(), amounts.begin(), amount);
    std::sort(amounts.begin(), amounts.end());
    const std::size_t exhausted = count_exhausted(amounts, k);
    best.span = std::accumulate(amounts.begin(), amounts.begin() + exhausted, Amount{0});
    best.denominator = k - static_cast<Amount>(amounts.size() - exhausted);
    best.flow =
        Flow(graph, [&](Index v) { return std::min(amount(v) * best.denominator, best.span); });
    best.flow.solve(control);
    if (best.flow.value() == k * best.span) break;
    best.cut = cut_of(best.flow.start_side(control));
  }
  best.lifetime = cut_allows(lifetimes_of(graph, best.cut, lifetimes), k);
}

}  // namespace

Scale::Scale(double bound, double supply) : bound_(bound), clip_(2 * bound) {
  const int power = 60 - std::ilogb(std::max(supply, clip_));
  up_[0] = std::ldexp(1.0, power / 2);
  up_[1] = std::ldexp(1.0, power - power / 2);
}

double Scale::time(Amount amount, Amount denominator) const {
  auto whole = static_cast<double>(amount);
  if (static_cast<Amount>(whole) > amount) whole = std::nextafter(whole, 0.0);
  const auto parts = static_cast<double>(denominator);
  double share = whole / parts;
  if (denominator > 1 && std::fma(share, parts, -whole) > 0) share = std::nextafter(share, 0.0);
  const double time = share / up_[0] / up_[1];
  return time * up_[0] * up_[1] > share ? std::nextafter(time, 0.0) : time;  // a subnormal
}

bool Scale::resolves(double lifetime, const std::vector<double>& cut_lifetimes) const {
  if (lifetime >= clip_) return false;
  return lifetime > bound_ / 4 || amount(lifetime) >= Amount{1} << 53 ||
         std::all_of(cut_lifetimes.begin(), cut_lifetimes.end(),
                     [&](double each) { return each > lifetime || is_exact(each); });
}

void check_lifetime(std::size_t camera, double lifetime) {
  if ((lifetime >= 0 && lifetime <= kLongest) || lifetime == kEndless) return;
  throw std::invalid_argument(
      "lifetimes[" + std::to_string(camera) + "] is " +
      (lifetime > 0 ? "above 1e290; use a larger unit of time, or inf for mains power"
                    : std::to_string(lifetime) + "; a lifetime is 0 or more, or inf"));
}

void check_lifetimes(const Graph& graph, Span<double> lifetimes) {
  if (lifetimes.size() != static_cast<std::size_t>(graph.size())) {
    throw std::invalid_argument("lifetimes does not hold one value per camera");
  }
  for (std::size_t i = 0; i < lifetimes.size(); ++i) {
    if (!(lifetimes[i] >= 0 && lifetimes[i] <= kLongest)) check_lifetime(i, lifetimes[i]);
  }
}

std::vector<double> lifetimes_of(const Graph& graph, const std::vector<Index>& ranks,
                                 Span<double> lifetimes) {
  std::vector<double> values;
  values.reserve(ranks.size());
  for (const Index v : ranks) values.push_back(lifetimes[graph.camera(v)]);
  return values;
}

double cut_allows(std::vector<double> lifetimes, int k) {
  std::sort(lifetimes.begin(), lifetimes.end());
  for (; !lifetimes.empty() && lifetimes.back() == kEndless; lifetimes.pop_back()) {
    if (--k == 0) return kEndless;
  }
  const std::size_t exhausted = count_exhausted(lifetimes, k);
  return accurate_sum(lifetimes, exhausted) / (k - static_cast<int>(lifetimes.size() - exhausted));
}

Optimum find_optimum(const Graph& graph, Span<double> lifetimes, int k, bool want_cut,
                     const Control& control, const BesideCut& beside_cut) {
  if (k < 1) throw std::invalid_argument("k is below 1");
  check_lifetimes(graph, lifetimes);

  Optimum best;
  const auto allows = [&](const std::vector<Index>& cut) {
    return cut_allows(lifetimes_of(graph, cut, lifetimes), k);
  };
  const std::vector<Index> end = end_ranks(graph);
  const double at_start = allows(graph.start()), at_end = allows(end);
  best.cut = at_start <= at_end ? graph.start() : end;
  double bound = std::min(at_start, at_end);
  if (bound == kEndless) {
    // Counting only endless cameras gives the barriers, or else a cut with fewer than k of them.
    best.flow =
        Flow(graph, [&](Index v) { return Amount{lifetimes[graph.camera(v)] == kEndless}; });
    best.flow.solve(control);
    if (best.flow.value() >= k) {
      best.lifetime = kEndless;
      best.cut.clear();
      return best;
    }
    best.cut = cut_of(best.flow.start_side(control));
    bound = allows(best.cut);
  }

  while (true) {
    if (bound == 0) {  // any scale will do that tells an empty battery from a low one
      bound = 1;
      for (const double lifetime : lifetimes)
        bound = lifetime > 0 ? std::min(bound, lifetime) : bound;
    }
    // The first cut is added up in integers too.
    double supply = 0, first_cut = 0;
    for (const Index v : graph.start()) supply += std::min(lifetimes[graph.camera(v)], 2 * bound);
    for (const Index v : best.cut) first_cut += std::min(lifetimes[graph.camera(v)], 2 * bound);
    best.scale = Scale(bound, k * std::max({supply, first_cut, 2 * bound}));
    if (k == 1) {
      best.cut.clear();
      solve_one(graph, lifetimes, want_cut, best, control, beside_cut);
    } else {
      solve_many(graph, lifetimes, k, best, control);
    }
    if (best.scale.resolves(best.lifetime, lifetimes_of(graph, best.cut, lifetimes))) return best;
    assert(best.lifetime < bound);
    bound = best.lifetime;
  }
}

}  // namespace camfence
