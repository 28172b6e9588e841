#include "router.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <tuple>

namespace camfence {
namespace {

constexpr int kRounds = 16;

}  // namespace

Router::Router(const Pieces& pieces, const Control& control)
    : pieces_(pieces),
      walks_(pieces, control),
      closure_(pieces),
      costs_(pieces.camera_count()),
      users_(pieces.camera_count(), 0) {}

Barrier Router::barrier_of(const Walk& walk, Span<double> costs) {
  std::vector<Index> cameras;
  cameras.reserve(walk.pieces.size());
  for (const Index v : walk.pieces) cameras.push_back(pieces_.owner(v));
  std::sort(cameras.begin(), cameras.end(),
            [&](Index a, Index b) { return std::tie(costs[b], a) < std::tie(costs[a], b); });
  cameras.erase(std::unique(cameras.begin(), cameras.end()), cameras.end());
  return closure_.barrier_among(cameras);
}

Barrier Router::cheap_barrier(Span<double> costs) {
  Walk walk = walks_.across(costs, Walks::kRemember);
  if (pieces_.is_ring() && !walk.pieces.empty()) {
    // Far from the seam, the cheapest walk across is likely to run along the cheapest barrier.
    walk = walks_.around(walk.pieces[walk.pieces.size() / 2], costs, Walks::kRemember);
    for (std::size_t i = 0; walk.pieces.empty() && i < pieces_.start().size(); ++i) {
      walk = walks_.around(pieces_.start()[i], costs, Walks::kRemember);
    }
  }
  return barrier_of(walk, costs);
}

bool Router::complete(std::vector<Barrier>& barriers, const Pricing& pricing) {
  const auto count_users = [&](const Barrier& barrier, int change) {
    for (const Index camera : barrier) users_[camera] += change;
  };
  const auto is_shared = [&](Index camera) { return users_[camera] > 1; };
  const auto is_unsettled = [&](const Barrier& barrier) {
    return barrier.empty() || std::any_of(barrier.begin(), barrier.end(), is_shared);
  };
  for (const Barrier& barrier : barriers) count_users(barrier, 1);
  std::map<Index, double> grudges;  // against cameras that were shared in earlier rounds
  double toll = 0;                  // for each other barrier that uses a camera
  bool possible = true, settled = std::none_of(barriers.begin(), barriers.end(), is_unsettled);
  for (int round = 0; round < kRounds && possible && !settled; ++round, toll *= 2) {
    for (std::size_t j = 0; j < barriers.size() && possible; ++j) {
      if (!is_unsettled(barriers[j])) continue;
      count_users(barriers[j], -1);
      barriers[j].clear();
      pricing(j, costs_);
      for (const Barrier& other : barriers) {
        for (const Index camera : other) costs_[camera] += toll;
      }
      for (const auto& [camera, grudge] : grudges) costs_[camera] += grudge;
      barriers[j] = cheap_barrier(costs_);
      count_users(barriers[j], 1);
      possible = !barriers[j].empty();
      if (toll > 0) continue;
      for (const Index camera : barriers[j]) toll += costs_[camera] / 8;
      if (toll == 0) toll = 1;
    }
    settled = std::none_of(barriers.begin(), barriers.end(), is_unsettled);
    for (const Barrier& barrier : barriers) {
      for (const Index camera : barrier) {
        if (is_shared(camera)) grudges[camera] += toll / 4;
      }
    }
  }
  for (const Barrier& barrier : barriers) count_users(barrier, -1);
  return settled;
}

Shifts cheap_shift(const Pieces& pieces, Span<double> costs, int k, const Control& control) {
  check_per_camera(pieces, costs, "costs");
  if (k < 1) throw std::invalid_argument("k is below 1");
  Shifts shift;
  shift.k = k;
  if (static_cast<std::size_t>(k) > pieces.start().size()) return shift;
  std::vector<Barrier> barriers(k);
  const auto pricing = [&](std::size_t, std::vector<double>& out) {
    out.assign(costs.begin(), costs.end());
  };
  if (!Router(pieces, control).complete(barriers, pricing)) return shift;
  shift.durations = {0};
  for (const Barrier& barrier : barriers) shift.add_barrier(barrier);
  return shift;
}

}  // namespace camfence
