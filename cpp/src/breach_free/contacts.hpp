// Holds a chain of curves to the links of the piece graph.
//
// Outlines are grown so that those which touch cross, and so they also cross over a hairline gap.
// The bound and the bottleneck rest on the links, so the links decide which footprints touch.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "arrangement.hpp"
#include "camfence/pieces.hpp"

namespace camfence::detail {

class Contacts {
 public:
  Contacts(const Arrangement& arrangement, const Pieces& pieces)
      : arrangement_(arrangement), pieces_(pieces) {}

  // Walks along the curves, keeping the pieces that the walk may be on. Returns the place of the
  // last curve that it can reach, unless it reaches them all.
  std::optional<std::size_t> first_unlinked(const std::vector<Index>& curves) {
    prefetch_links(curves);
    std::optional<std::size_t> reached;
    for (std::size_t at = 0; at < curves.size(); ++at) {
      // The piece graph has no solids: it links the cameras on either side of one.
      if (camera(curves[at]) >= pieces_.camera_count()) continue;
      if (!reached) {
        const Span<Index> all =
            is_gate(curves[at]) ? Span<Index>() : pieces_.of(camera(curves[at]));
        on_.assign(all.begin(), all.end());
      } else if (!step(curves[*reached], curves[at])) {
        return reached;
      } else if (camera(curves[at]) == camera(curves[*reached])) {
        continue;  // a later step will show whether the two loops are of one piece
      }
      reached = at;
    }
    return std::nullopt;
  }

 private:
  bool is_gate(Index curve) const { return curve < arrangement_.gates(); }
  Index camera(Index curve) const { return arrangement_.camera(arrangement_.owner(curve)); }
  bool is_on(Index piece) const { return std::find(on_.begin(), on_.end(), piece) != on_.end(); }

  // The links are rarely in the cache, and the walk would wait for each camera's in turn.
  void prefetch_links(const std::vector<Index>& curves) const {
    for (const Index curve : curves) {
      if (is_gate(curve) || camera(curve) >= pieces_.camera_count()) continue;
      for (const Index piece : pieces_.of(camera(curve))) {
        const Span<Index> near = pieces_.graph().neighbours(piece);
        for (std::size_t i = 0; i < near.size(); i += 16) prefetch(&near[i]);
      }
    }
  }

  // A strip's first gate is its start, and its second is its end.
  bool touches(Index piece, Index gate) const {
    const Span<Pieces::Join> joins = pieces_.joins(piece);
    return std::any_of(joins.begin(), joins.end(),
                       [&](Pieces::Join join) { return join.odd == (gate == 1); });
  }

  bool is_linked(Index piece) const {
    const Span<Index> near = pieces_.graph().neighbours(piece);
    return std::any_of(on_.begin(), on_.end(), [&](Index other) {
      return std::find(near.begin(), near.end(), other) != near.end();
    });
  }

  // On a ring, a piece goes on across the seam as its twin.
  void add_twins() {
    for (std::size_t i = 0; pieces_.is_ring() && i < on_.size(); ++i) {
      for (const Pieces::Join twin : pieces_.joins(on_[i])) {
        if (!is_on(twin.to)) on_.push_back(twin.to);
      }
    }
  }

  bool step(Index from, Index to) {
    if (camera(from) == camera(to)) return true;
    if (is_gate(to)) {
      return std::any_of(on_.begin(), on_.end(), [&](Index piece) { return touches(piece, to); });
    }
    next_.clear();
    for (const Index piece : pieces_.of(camera(to))) {
      if (is_gate(from) ? touches(piece, from) : is_linked(piece)) next_.push_back(piece);
    }
    on_.swap(next_);
    add_twins();
    return !on_.empty();
  }

  const Arrangement& arrangement_;
  const Pieces& pieces_;
  std::vector<Index> on_, next_;
};

}  // namespace camfence::detail
