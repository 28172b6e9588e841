#include "camfence/pieces.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace camfence {
namespace {

// A counting sort of (row, value) pairs into compressed rows.
template <class T>
void group(const std::vector<std::pair<Index, T>>& pairs, Index rows, std::vector<Index>& first,
           std::vector<T>& values) {
  first.assign(static_cast<std::size_t>(rows) + 1, 0);
  for (const auto& pair : pairs) ++first[pair.first];
  std::partial_sum(first.begin(), first.end(), first.begin());
  values.resize(pairs.size());
  for (auto pair = pairs.rbegin(); pair != pairs.rend(); ++pair) {
    values[--first[pair->first]] = pair->second;
  }
}

bool all_below(Span<Index> indices, Index count) {
  return std::all_of(indices.begin(), indices.end(), [&](Index i) { return i >= 0 && i < count; });
}

}  // namespace

Pieces::Pieces(const Graph& graph, Index camera_count, Span<Index> owner, Span<Index> twins,
               bool ring)
    : graph_(graph), ring_(ring), owner_(graph.size()), at_end_(graph.size(), 0) {
  if (camera_count < 0 || owner.size() != owner_.size() || !all_below(owner, camera_count)) {
    throw std::invalid_argument("owner does not hold one camera per piece");
  }
  if (twins.size() % 2 != 0 || !all_below(twins, graph.size())) {
    throw std::invalid_argument("twins does not hold pairs of pieces");
  }
  std::vector<std::pair<Index, Index>> owned(graph.size());
  for (Index v = 0; v < graph.size(); ++v) {
    owner_[v] = owner[graph.camera(v)];
    owned[v] = {owner_[v], v};
  }
  group(owned, camera_count, first_piece_, by_camera_);

  std::vector<std::pair<Index, Join>> joined;
  const auto join = [&](Index a, Index b, bool odd) {
    joined.emplace_back(a, Join{b, odd});
    joined.emplace_back(b, Join{a, odd});
  };
  if (ring) {
    for (std::size_t i = 0; i < twins.size(); i += 2) {
      const Index first = graph.rank(twins[i]), last = graph.rank(twins[i + 1]);
      join(first, last, true);
      start_.push_back(first);
      at_end_[last] = 1;
    }
    std::sort(start_.begin(), start_.end());
    start_.erase(std::unique(start_.begin(), start_.end()), start_.end());
  } else {
    start_ = graph.start();
    for (const Index v : start_) join(hub(), v, false);
    for (Index v = 0; v < graph.end_count(); ++v) {
      join(hub(), v, true);
      at_end_[v] = 1;
    }
  }
  group(joined, hub() + 1, first_join_, joins_);
}

}  // namespace camfence
