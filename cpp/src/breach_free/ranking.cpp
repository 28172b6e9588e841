#include "ranking.hpp"

#include <array>
#include <cstdint>
#include <numeric>

#include "multiversion.hpp"

namespace camfence::detail {
namespace {

// Up to this many keys, comparing every pair beats a sort, whose branches cannot be foreseen.
constexpr Index kFewKeys = 256;

// For each key, how many are below it. Both arrays are padded to whole lanes.
CAMFENCE_MULTIVERSION void count_lower(const double* keys, Index count, Index* lower) {
  constexpr Index kLanes = Ranking::kLanes;
  for (Index first = 0; first < count; first += kLanes) {
    std::array<std::int64_t, kLanes> found{};
    for (Index j = 0; j < count; j += kLanes) {
#pragma GCC unroll 1
      for (Index lane = 0; lane < kLanes; ++lane) {
        const auto lower_at = [&](Index i) {
          return keys[j + i] < keys[first + lane] ? std::int64_t{1} : 0;
        };
        found[lane] += (lower_at(0) + lower_at(1)) + (lower_at(2) + lower_at(3));
      }
    }
    for (Index lane = 0; lane < kLanes; ++lane)
      lower[first + lane] = static_cast<Index>(found[lane]);
  }
}

}  // namespace

Span<Index> Ranking::rank_keys(Index count) {
  const Span<Index> ranks(ranks_.data(), count);
  if (count <= kFewKeys) {
    count_lower(keys_.data(), count, ranks_.data());
    // Equal keys would share a rank, and so lower the sum.
    if (std::accumulate(ranks.begin(), ranks.end(), 0) == count * (count - 1) / 2) return ranks;
  }
  std::vector<Index> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return keys_[a] < keys_[b]; });
  for (Index i = 0; i < count; ++i) ranks_[order[i]] = i;
  return ranks;
}

}  // namespace camfence::detail
