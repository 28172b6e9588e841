#include "past.hpp"

namespace camfence::detail {

Past::Past(const Arrangement& arrangement, const Shifts& shifts, Index first_solid,
           const Control& control, const std::optional<Rim>& before) {
  if (shifts.size() == 0 && !before) return;
  awake_.resize(arrangement.owners());
  if (before && !held_.emplace(arrangement, false, awake_, control).enter_up_to(*before)) {
    held_.reset();
    leaked_ = true;
  }
  std::vector<Index> owner_of(first_solid, kNone);
  for (Index owner = arrangement.gates(); owner < arrangement.owners(); ++owner) {
    if (arrangement.camera(owner) < first_solid) {
      owner_of[arrangement.camera(owner)] = owner;
    } else {
      awake_[owner] = 1;
    }
  }
  const auto add_owners = [&](Span<Index> cameras, std::vector<Index>& owners) {
    for (const Index camera : cameras) {
      if (camera < first_solid && owner_of[camera] != kNone) owners.push_back(owner_of[camera]);
    }
  };
  if (held_ && before) add_owners(before->cameras, guards_);
  for (const Index owner : guards_) ++awake_[owner];
  for (std::size_t shift = 0; shift < shifts.size(); ++shift) {
    control.poll();
    if (shifts.durations[shift] == 0) continue;  // it was never awake
    std::vector<Index> running;
    add_owners(shifts.members(shift), running);
    for (const Index owner : running) ++awake_[owner];
    for (const Index owner : guards_) --awake_[owner];
    if (held_ && !held_->change_guard(guards_, running)) {
      held_.reset();
      held_from_ = shift;
    }
    if (!held_ && !held_.emplace(arrangement, false, awake_, control).enter()) {
      held_.reset();
      held_from_ = shift + 1;
    }
    guards_ = running;
  }
  if (!held_) guards_.clear();
}

}  // namespace camfence::detail
