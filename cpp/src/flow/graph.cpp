#include "camfence/graph.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#include "parallel.hpp"

namespace camfence {
namespace {

constexpr std::size_t kBlock = 1 << 20;   // indices between polls
constexpr std::size_t kShared = 1 << 18;  // indices, from which a second thread pays
// How many indices ahead to fetch the links themselves, and the rows that they will be written to.
constexpr std::size_t kStream = 256, kAhead = 48;

// Calls step(at, batch) on runs of whole pairs, with `batch` a constant. A step that makes all its
// loads before its stores does not have each load wait for the store before it.
template <class Step>
void in_batches(std::size_t at, std::size_t stop, Step&& step) {
  for (; at + 8 <= stop; at += 8) step(at, std::integral_constant<std::size_t, 8>{});
  for (; at < stop; at += 2) step(at, std::integral_constant<std::size_t, 2>{});
}

template <class Int>
void check_indices(const char* name, Span<Int> indices, Index count) {
  for (std::size_t i = 0; i < indices.size(); ++i) {
    if (indices[i] < 0 || indices[i] >= count) {
      throw std::invalid_argument(std::string(name) + "[" + std::to_string(i) + "] is " +
                                  std::to_string(indices[i]) + ", but there are " +
                                  std::to_string(count) + " cameras");
    }
  }
}

// Whether, by a sample, cameras are numbered along the site. The rows being written then stay in
// the cache of themselves.
template <class Int>
bool links_near_numbers(Span<Int> edges, Index count) {
  for (std::size_t i = 0; i < edges.size(); i += 2 * (1 + edges.size() / 32)) {
    if (std::abs(edges[i] - edges[i + 1]) > std::min(count / 16, 2048)) return false;
  }
  return true;
}

// False if an index is out of range.
template <class Int>
bool count_degrees(Span<Int> edges, Index count, std::uint32_t* degree, const Control& control) {
  const Int* pairs = edges.begin();
  const std::size_t size = edges.size();
  const auto beyond = static_cast<std::uint64_t>(count);
  std::fill_n(degree, count + 1, 0);
  for (std::size_t block = 0; block < size; block += kBlock) {
    control.poll();
    in_batches(block, std::min(size, block + kBlock), [&](std::size_t at, auto batch) {
      std::array<std::uint64_t, batch> cameras;
      for (std::size_t i = 0; i < batch; ++i) {
        cameras[i] = std::min(static_cast<std::uint64_t>(pairs[at + i]), beyond);
      }
      detail::prefetch(pairs + std::min(at + kStream, size));
      for (const std::uint64_t camera : cameras) ++degree[camera];
    });
  }
  return degree[count] == 0;
}

// `cursor` holds where each camera's next neighbour goes.
template <class Int>
void fill_rows(Span<Int> edges, bool is_scattered, std::uint32_t* cursor, Index* adjacency,
               const Control& control) {
  const Int* pairs = edges.begin();
  const std::size_t size = edges.size();
  for (std::size_t block = 0; block < size; block += kBlock) {
    control.poll();
    in_batches(block, std::min(size, block + kBlock), [&](std::size_t at, auto batch) {
      std::array<Int, batch> cameras;
      std::array<std::uint32_t, batch> places;
      detail::prefetch(pairs + std::min(at + kStream, size));
      if (is_scattered && at + kAhead + batch <= size) {
        for (std::size_t i = 0; i < batch; ++i) {
          detail::prefetch(adjacency + cursor[pairs[at + kAhead + i]]);
        }
      }
      for (std::size_t i = 0; i < batch; ++i) cameras[i] = pairs[at + i];
      for (std::size_t i = 0; i < batch; ++i) places[i] = cursor[cameras[i]]++;
      for (std::size_t i = 0; i < batch; ++i) {
        adjacency[places[i]] = static_cast<Index>(cameras[i ^ 1]);
      }
    });
  }
}

}  // namespace

Graph::Graph(Index count, Span<std::int32_t> edges, Span<Index> start, Span<Index> end,
             const Control& control) {
  build(count, edges, start, end, control);
}

Graph::Graph(Index count, Span<std::int64_t> edges, Span<Index> start, Span<Index> end,
             const Control& control) {
  build(count, edges, start, end, control);
}

template <class Int>
void Graph::build(Index count, Span<Int> edges, Span<Index> start, Span<Index> end,
                  const Control& control) {
  if (count < 0 || count > (1 << 30)) throw std::invalid_argument("count is not within 0 to 2^30");
  if (edges.size() % 2 != 0) throw std::invalid_argument("edges does not hold whole pairs");
  if (edges.size() > UINT32_MAX) throw std::length_error("a graph holds fewer than 2^31 links");
  check_indices("start", start, count);
  check_indices("end", end, count);

  // Each thread takes a run of the links. Its part of a row follows those of the runs before it, so
  // rows keep the order of the input on any number of threads.
  const std::size_t size = edges.size(), runs = size >= kShared && control.threads > 1 ? 2 : 1;
  const auto run_of = [&](std::size_t i) {
    const std::size_t begin = size / 2 * i / runs * 2, stop = size / 2 * (i + 1) / runs * 2;
    return Span<Int>(edges.begin() + begin, stop - begin);
  };
  const auto each_run = [&](const auto& work) {
    runs == 1 ? work(0, control) : parallel_for(runs, control, work);
  };
  const std::size_t stride = count + std::size_t{16};
  detail::Buffer<std::uint32_t> cursors(runs * stride), first(count + 1);
  std::array<bool, 2> are_valid{true, true};
  each_run([&](std::size_t i, const Control& worker) {
    are_valid[i] = count_degrees(run_of(i), count, cursors.data() + i * stride, worker);
  });
  if (!are_valid[0] || !are_valid[1]) check_indices("edges", edges, count);
  std::uint32_t place = 0;
  for (Index camera = 0; camera < count; ++camera) {
    first[camera] = place;
    for (std::size_t i = 0; i < runs; ++i)
      place += std::exchange(cursors[i * stride + camera], place);
  }
  first[count] = place;

  const bool is_scattered = !links_near_numbers(edges, count);
  adjacency_.resize(size);
  each_run([&](std::size_t i, const Control& worker) {
    fill_rows(run_of(i), is_scattered, cursors.data() + i * stride, adjacency_.data(), worker);
  });

  renumber(first, end, control);
  at_start_.assign(count, 0);
  for (const Index camera : start) {
    const Index rank = rank_[camera];
    if (rank < connected_ && !at_start(rank)) start_.push_back(rank);
    at_start_[rank] = 1;
  }
}

// Rows stay where they are and are rewritten in ranks, less their self-loops.
void Graph::renumber(const detail::Buffer<std::uint32_t>& first, Span<Index> end,
                     const Control& control) {
  const auto count = static_cast<Index>(first.size() - 1);
  rank_.assign(count, kNone);
  camera_.resize(count);
  rows_.resize(count);
  Index* const rank = rank_.data();
  Index* const camera = camera_.data();
  Index ranked = 0;
  const auto enlist = [&](Index next) {
    camera[ranked] = next;
    rows_[ranked] = {first[next], first[next + 1] - first[next], 0};
    return rank[next] = ranked++;
  };
  for (const Index next : end) {
    if (rank[next] == kNone) enlist(next);
  }
  end_count_ = ranked;
  connected_ = count;

  Index depth = 0, level_end = ranked, unranked = 0;
  for (Index at = 0; at < count; ++at) {
    if (at % 4096 == 0) control.poll();
    if (at == ranked) {
      connected_ = std::min(connected_, at);
      while (rank[unranked] != kNone) ++unranked;
      enlist(unranked);
    }
    if (at == level_end) ++depth, level_end = ranked;
    rows_[at].depth = depth;
    if (at + 6 < ranked) {
      const Row ahead = rows_[at + 6];
      for (std::uint32_t i = 0; i < std::min(ahead.size + 15, 128U); i += 16) {
        detail::prefetch(adjacency_.data() + ahead.first + std::min(i, ahead.size));
      }
    }
    Index* const row = adjacency_.data() + rows_[at].first;
    Index* const stop = row + rows_[at].size;
    // While its own row is read a camera has no rank, so that one test finds self-loops too.
    const Index self = camera[at];
    bool has_loop = false;
    rank[self] = kNone;
#pragma GCC unroll 4
    for (Index* next = row; next < stop; ++next) {
      const Index known = rank[*next];
      if (known != kNone) {
        *next = known;
      } else if (*next != self) {
        *next = enlist(*next);
      } else {
        *next = at;
        has_loop = true;
      }
    }
    rank[self] = at;
    if (has_loop) rows_[at].size = static_cast<std::uint32_t>(std::remove(row, stop, at) - row);
  }
}

std::vector<Index> Graph::edges(const Control& control) const {
  std::vector<Index> pairs, above;
  pairs.reserve(adjacency_.size());
  for (Index a = 0; a < size(); ++a) {
    if (a % 1024 == 0) control.poll();
    above.clear();
    for (const Index next : neighbours(rank_[a])) {
      if (camera_[next] > a) above.push_back(camera_[next]);
    }
    std::sort(above.begin(), above.end());
    above.erase(std::unique(above.begin(), above.end()), above.end());
    for (const Index b : above) pairs.insert(pairs.end(), {a, b});
  }
  return pairs;
}

// Rows keep the order of the input, so a link may go next when it leads both of its rows.
std::vector<Index> Graph::edges_as_given(const Control& control) const {
  std::vector<Index> pairs, waiting;
  pairs.reserve(adjacency_.size());
  std::vector<std::uint32_t> done(size(), 0);
  const auto leader = [&](Index v) {
    return done[v] < rows_[v].size ? neighbours(v)[done[v]] : kNone;
  };
  for (Index v = 0; v < size(); ++v) {
    for (waiting.assign(1, v); !waiting.empty();) {
      const Index a = waiting.back(), b = leader(a);
      if (b == kNone || leader(b) != a) {
        waiting.pop_back();
        continue;
      }
      if (pairs.size() % kBlock == 0) control.poll();
      pairs.insert(pairs.end(), {camera_[a], camera_[b]});
      ++done[a], ++done[b];
      waiting.push_back(b);
    }
  }
  return pairs;
}

}  // namespace camfence
