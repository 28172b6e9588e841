// The overlap graph: cameras, the links between them, and who touches each end of the site.
//
// A graph never changes, so any number of threads may share one. Building it takes O(cameras +
// links) time, and 8 bytes a link.
//
// Algorithms address a camera by its *rank*: its place in a breadth-first search from the end.
// Neighbours get nearby ranks, which keeps a search's working set in the cache whatever order the
// cameras came in, and the search's depths are the flow's first distance labels.
#pragma once

#include <cstdint>
#include <vector>

#include "camfence/buffer.hpp"
#include "camfence/types.hpp"

namespace camfence {

class Graph {
 public:
  // `edges` holds pairs of cameras, end to end. Repeats and self-loops change nothing. An index
  // outside 0 to count - 1 throws std::invalid_argument.
  Graph(Index count, Span<std::int32_t> edges, Span<Index> start, Span<Index> end,
        const Control& control = {});
  Graph(Index count, Span<std::int64_t> edges, Span<Index> start, Span<Index> end,
        const Control& control = {});

  Index size() const { return static_cast<Index>(camera_.size()); }
  // Each link once, as pairs of cameras in ascending order.
  std::vector<Index> edges(const Control& control = {}) const;
  // The links in an order from which the constructor builds this very graph, ties and all.
  std::vector<Index> edges_as_given(const Control& control = {}) const;

  // The rest speaks of ranks.
  Index rank(Index camera) const { return rank_[camera]; }
  Index camera(Index rank) const { return camera_[rank]; }
  Span<Index> neighbours(Index rank) const {
    return {adjacency_.data() + rows_[rank].first, rows_[rank].size};
  }
  std::size_t degree_sum() const { return adjacency_.size(); }
  // Ranks below this have a way to the end; no barrier uses the others.
  Index connected() const { return connected_; }
  // The fewest links between a connected camera and one that touches the end.
  Index depth(Index rank) const { return rows_[rank].depth; }
  // Readies the cache for `neighbours` and `depth`.
  void prefetch(Index rank) const { detail::prefetch(&rows_[rank]); }
  // Ranks below this touch the end.
  Index end_count() const { return end_count_; }
  // The connected cameras that touch the start.
  const std::vector<Index>& start() const { return start_; }
  bool at_start(Index rank) const { return at_start_[rank] != 0; }

 private:
  struct Row {
    std::uint32_t first, size;
    Index depth;
  };

  template <class Int>
  void build(Index count, Span<Int> edges, Span<Index> start, Span<Index> end,
             const Control& control);
  void renumber(const detail::Buffer<std::uint32_t>& first, Span<Index> end,
                const Control& control);

  detail::Buffer<Index> adjacency_, rank_, camera_;
  detail::Buffer<Row> rows_;
  std::vector<Index> start_;
  std::vector<std::uint8_t> at_start_;
  Index connected_ = 0, end_count_ = 0;
};

}  // namespace camfence
