#include "roster.hpp"

#include <algorithm>
#include <atomic>

#include "parallel.hpp"

namespace camfence {

namespace {

constexpr std::size_t kBatch = 1 << 19;    // cameras on the paths that wait
constexpr std::size_t kPerTask = 1 << 15;  // enough to be worth a thread

// A path without a chord needs all its cameras, given that only its first and last touch the ends,
// which the flow ensures. So step from the start to the furthest neighbour on the path each time.
class Shortener {
 public:
  explicit Shortener(const Graph& graph) : graph_(graph), position_(graph.connected(), 0) {}

  // Rewrites a path as a barrier from start to end, and returns its size.
  Index shorten(Index* path, Index size) {
    steps_.resize(size);
    for (Index i = 0, deepest = 0; i < size; ++i) {
      const Index v = path[i], depth = graph_.depth(v);
      position_[v] = size - i;
      deepest = std::max(deepest, depth);
      // A neighbour is at most one level nearer the end, which rules out many chords unseen.
      const bool may_skip = i >= 2 && steps_[i - 2].deepest >= depth - 1;
      steps_[i] = {graph_.neighbours(v), v, deepest, may_skip};
    }
    suspects_.resize(size);
    Index count = 0;
    for (Index i = 0; i < size; ++i) {
      suspects_[count] = i;
      count += steps_[i].may_skip;
      path[i] = i - 1;
    }
    for (Index j = 0; j < count; ++j) {
      const Span<Index> ahead = steps_[suspects_[std::min(j + 8, count - 1)]].row;
      detail::prefetch(ahead.begin());
      detail::prefetch(ahead.begin() + ahead.size() / 2);
      detail::prefetch(ahead.end());
      Index furthest = 0;
      for (const Index w : steps_[suspects_[j]].row) furthest = std::max(furthest, position_[w]);
      path[suspects_[j]] = size - furthest;
    }
    Index kept = 0;
    for (Index i = size - 1; i >= 0; i = path[i]) suspects_[kept++] = steps_[i].rank;
    std::copy_n(suspects_.begin(), kept, path);
    for (const Step& step : steps_) position_[step.rank] = 0;
    return kept;
  }

 private:
  struct Step {
    Span<Index> row;
    Index rank, deepest;  // of the path up to here
    bool may_skip;
  };

  const Graph& graph_;
  Buffer<Index> position_;  // from the start, on the path in hand; zero elsewhere
  std::vector<Step> steps_;
  std::vector<Index> suspects_;
};

}  // namespace

Roster::Roster(const Graph& graph, int k) : graph_(graph), spent_(graph.connected(), 0) {
  shifts_.k = k;
}

void Roster::add(Amount amount, const std::vector<std::vector<Index>>& paths,
                 const Control& control) {
  waiting_amounts_.push_back(amount);
  for (const auto& path : paths) {
    waiting_.insert(waiting_.end(), path.begin(), path.end());
    waiting_offsets_.push_back(waiting_.size());
  }
  if (waiting_.size() >= kBatch) settle(control);
}

void Roster::settle(const Control& control) {
  const std::size_t paths = waiting_offsets_.size() - 1;
  if (paths == 0) return;
  const std::size_t tasks =
      std::min<std::size_t>(1 + waiting_.size() / kPerTask, std::max(control.threads, 1));
  std::vector<Span<Index>> barriers(paths), shift;
  std::atomic<std::size_t> next{0};
  parallel_for(tasks, control, [&](std::size_t) {
    Shortener shortener(graph_);
    for (std::size_t i = next++; i < paths; i = next++) {
      Index* const path = waiting_.data() + waiting_offsets_[i];
      const auto size = static_cast<Index>(waiting_offsets_[i + 1] - waiting_offsets_[i]);
      barriers[i] = Span<Index>(path, shortener.shorten(path, size));
    }
  });
  for (std::size_t i = 0; i < waiting_amounts_.size(); ++i) {
    shift.assign(barriers.begin() + i * shifts_.k, barriers.begin() + (i + 1) * shifts_.k);
    enter(waiting_amounts_[i], shift);
  }
  waiting_.clear();
  waiting_amounts_.clear();
  waiting_offsets_.resize(1);
}

void Roster::enter(Amount amount, std::vector<Span<Index>>& barriers) {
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
