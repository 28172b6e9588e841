// Where the shifts that have already run leave the intruder.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "arrangement.hpp"
#include "reachable.hpp"

namespace camfence::detail {

// Only the flood is replayed, so the past's barriers need not be chains that a sweep would find.
// After a shift that lets the intruder across, the replay starts afresh.
class Past {
 public:
  // Cameras from `first_solid` on never sleep. The shifts follow others, in another arrangement,
  // that left the intruder behind the rim `before`. This arrangement must have the rim's cameras.
  Past(const Arrangement& arrangement, const Shifts& shifts, Index first_solid,
       const Control& control, const std::optional<Rim>& before = {});
  Past(const Past&) = delete;
  Past& operator=(const Past&) = delete;

  // Nobody who entered in this shift or later has got across.
  std::size_t held_from() const { return held_from_; }
  // Whether `before` failed to hold them.
  bool leaked() const { return leaked_; }
  // The ground that they may hold. Null for a new start.
  const ReachableRegion* held() const { return held_ ? &*held_ : nullptr; }
  // The owners that guard it.
  const std::vector<Index>& guards() const { return guards_; }

 private:
  std::vector<Index> awake_, guards_;
  std::optional<ReachableRegion> held_;
  std::size_t held_from_ = 0;
  bool leaked_ = false;
};

}  // namespace camfence::detail
