#include "collector.hpp"

#include <algorithm>
#include <utility>

#include "parallel.hpp"

namespace camfence {
namespace {

// Cameras on the paths of a batch. On one thread, large batches keep decomposing and collecting
// from driving each other out of the cache.
constexpr std::size_t kSharedBatch = 1 << 14, kLoneBatch = 1 << 19;

}  // namespace

ShiftCollector::ShiftCollector(const Graph& graph, int k)
    : shortener_(graph), spent_(graph.connected(), 0) {
  shifts_.k = k;
}

void ShiftCollector::add_batch(Batch& batch, const Control& control) {
  std::vector<Span<Index>> barriers(shifts_.k);
  std::size_t at = 0;
  for (const Amount amount : batch.amounts) {
    control.poll();
    for (Span<Index>& barrier : barriers) {
      Index* const path = batch.cameras.data() + batch.offsets[at];
      const auto size = static_cast<Index>(batch.offsets[at + 1] - batch.offsets[at]);
      barrier = Span<Index>(path, shortener_.shorten(path, size));
      ++at;
    }
    add_shift(amount, barriers);
  }
}

void ShiftCollector::collect(const std::function<void(const TakeShift&)>& decompose,
                             const Control& control) {
  Batch filling;
  Pipeline<Batch> adding(control,
                         [this](Batch& batch, const Control& worker) { add_batch(batch, worker); });
  decompose([&](Amount amount, const std::vector<std::vector<Index>>& paths) {
    filling.amounts.push_back(amount);
    for (const auto& path : paths) {
      filling.cameras.insert(filling.cameras.end(), path.begin(), path.end());
      filling.offsets.push_back(filling.cameras.size());
    }
    if (filling.cameras.size() < (control.threads > 1 ? kSharedBatch : kLoneBatch)) return;
    adding.push(std::exchange(filling, {}));
  });
  adding.finish();
  add_batch(filling, control);
}

void ShiftCollector::add_shift(Amount amount, std::vector<Span<Index>>& barriers) {
  std::sort(barriers.begin(), barriers.end(), [](auto a, auto b) { return a[0] < b[0]; });
  std::uint64_t hash = 0;
  for (const Span<Index> barrier : barriers) {
    for (const Index v : barrier) {
      spent_[v] += amount;
      const std::uint64_t mixed = (static_cast<std::uint64_t>(v) + 1) * 0x9E3779B97F4A7C15ULL;
      hash += mixed ^ (mixed >> 29);
    }
  }
  for (auto [at, end] = by_hash_.equal_range(hash); at != end; ++at) {
    bool same = true;
    for (int j = 0; same && j < shifts_.k; ++j) {
      const Span<Index> known = shifts_.barrier(at->second, j);
      same = std::equal(known.begin(), known.end(), barriers[j].begin(), barriers[j].end());
    }
    if (same) {
      amounts_[at->second] += amount;
      return;
    }
  }
  by_hash_.emplace(hash, amounts_.size());
  amounts_.push_back(amount);
  for (const Span<Index> barrier : barriers) shifts_.add_barrier(barrier);
}

}  // namespace camfence
