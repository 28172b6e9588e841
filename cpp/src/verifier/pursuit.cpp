// Following the intruder along the strands of a skeleton. A change of shift costs only what its
// cameras cover. A skeleton serves an era of shifts, so memory does not grow with the schedule, and
// each era begins with the last shift of the one before.
#include <limits>

#include "parallel.hpp"
#include "verifier/skeleton.hpp"

namespace camfence::verifier {
namespace {

struct Era {
  std::size_t first = 0, last = 0;
  std::vector<Index> cameras;
};

// The eras from shift `at` on. Each has two shifts or more, and takes no further one once it has
// `most` cameras. A schedule's first has only two, since one that leaks mostly does so at once.
std::vector<Era> eras_of(const Scene& scene, const Lists& shifts, std::size_t at, std::size_t most,
                         const Control& control) {
  constexpr std::size_t kFewCameras = 16;
  const std::size_t ground = scene.site.curves.size() + scene.solids.curves.size();
  std::vector<Era> eras;
  std::vector<std::size_t> seen_in(scene.count(), 0);
  while (eras.empty() || at + 1 < shifts.size()) {
    Era& era = eras.emplace_back();
    era.first = at;
    const std::size_t enough =
        at == 0 ? 0 : std::min(most, 3 * shifts[at].size() + ground / 8 + kFewCameras);
    for (;; ++at) {
      control.poll();
      for (const Index camera : shifts[at]) {
        if (!scene.has(camera) || seen_in[camera] == eras.size()) continue;
        seen_in[camera] = eras.size();
        era.cameras.push_back(camera);
      }
      if (at + 1 == shifts.size() || (at > era.first && era.cameras.size() >= enough)) break;
    }
    era.last = at;
    scene.sort_along(era.cameras);
  }
  return eras;
}

// A part of a curve that the intruder holds: of a camera's, or else of the site's and the solids'.
struct Foothold {
  Index camera = kNone, curve = 0;
  double from = 0, to = 0;
};

class Chase {
 public:
  // `slot` has room for every camera of the scene.
  Chase(const Scene& scene, const Era& era, Skeleton skeleton, std::vector<Index>& slot)
      : scene_(scene),
        era_(era),
        net_(std::move(skeleton)),
        slot_(slot),
        covers_(std::move(net_.closed)),
        state_(covers_.size(), 0),
        awake_in_(era.cameras.size(), 0) {
    for (std::size_t i = 0; i < era.cameras.size(); ++i)
      slot[era.cameras[i]] = static_cast<Index>(i);
    for (std::size_t i = 0; i < scene.site.curves.size(); ++i) {
      const Index border = scene.site.label[i];
      if (border != kEntry && border != kExit) continue;
      std::fill(state_.begin() + net_.first_cut[i], state_.begin() + net_.first_cut[i + 1],
                border == kEntry ? kOnEntry : kOnExit);
    }
  }

  void begin(Span<Index> shift, const std::vector<Foothold>& footholds) {
    change_to(shift);
    for (Index i = 0; i < net_.first_cut[scene_.site.curves.size()]; ++i) {
      if ((state_[i] & kOnEntry) != 0) take(i);
    }
    for (const auto& [camera, nth, from, to] : footholds) {
      const Index curve = nth + (camera == kNone ? 0 : net_.first_curve[slot_[camera]]);
      const auto cuts = net_.parameter.begin(), last = cuts + net_.first_cut[curve + 1];
      auto at = std::upper_bound(cuts + net_.first_cut[curve], last, from + kDeep) - 1;
      for (; at != last && *at < to - kDeep; ++at) take(static_cast<Index>(at - cuts));
    }
    spread();
  }

  // The next cameras wake before the last ones sleep.
  void change_to(Span<Index> shift) {
    ++now_;
    before_.swap(awake_);
    awake_.clear();
    for (const Index camera : shift) {
      if (!scene_.has(camera)) continue;
      const Index i = slot_[camera];
      if (awake_in_[i] == now_) continue;
      if (awake_in_[i] != now_ - 1) wake(i);
      awake_in_[i] = now_;
      awake_.push_back(i);
    }
    for (const Index i : before_) {
      if (awake_in_[i] != now_) sleep(i);
    }
    spread();
  }

  bool is_out() const { return out_ != kNone; }

  Vec way_out() const {
    const auto& first = net_.first_cut;
    const auto curve = std::upper_bound(first.begin(), first.end(), out_) - first.begin() - 1;
    return net_.curves[curve].at((net_.parameter[out_] + net_.parameter[out_ + 1]) / 2);
  }

  // Every region is bounded by the site, solids and cameras that are awake, so these name them all.
  std::vector<Foothold> footholds() const {
    std::vector<Foothold> found;
    const auto add = [&](Index camera, Index first, Index last) {
      for (Index curve = first; curve < last; ++curve) {
        for (Index i = net_.first_cut[curve]; i < net_.first_cut[curve + 1]; ++i) {
          if (!is_held(i)) continue;
          const Index from = i;
          while (is_held(i)) ++i;
          found.push_back({camera, curve - first, net_.parameter[from], net_.parameter[i]});
        }
      }
    };
    add(kNone, 0, net_.first_curve[0]);
    for (const Index i : awake_) add(era_.cameras[i], net_.first_curve[i], net_.first_curve[i + 1]);
    return found;
  }

 private:
  static constexpr std::uint8_t kHeld = 1, kOnEntry = 2, kOnExit = 4;

  bool is_held(Index strand) const { return (state_[strand] & kHeld) != 0; }

  void wake(Index camera) {
    for (const auto& [from, to] : net_.covered[camera]) {
      for (Index i = from; i < to; ++i) {
        ++covers_[i];
        state_[i] &= kOnEntry | kOnExit;
      }
    }
  }

  void sleep(Index camera) {
    for (const auto& [from, to] : net_.covered[camera]) {
      for (Index i = from; i < to; ++i) {
        if (--covers_[i] != 0) continue;
        bool is_reached = (state_[i] & kOnEntry) != 0;
        each_neighbour(i, [&](Index other) { is_reached = is_reached || is_held(other); });
        if (is_reached) take(i);
      }
    }
  }

  template <class Visit>
  void each_neighbour(Index strand, Visit&& visit) const {
    for (const Index end : {strand, strand + 1}) {
      Index cut = end;
      do {
        if (cut > 0) visit(cut - 1);
        visit(cut);
        cut = net_.next[cut];
      } while (cut != end);
    }
  }

  void take(Index strand) {
    if (covers_[strand] != 0 || is_held(strand)) return;
    state_[strand] |= kHeld;
    if ((state_[strand] & kOnExit) != 0 && out_ == kNone) out_ = strand;
    queue_.push_back(strand);
  }

  // Breadth first, so that the first way out is near the leak.
  void spread() {
    for (std::size_t i = 0; i < queue_.size() && !is_out(); ++i) {
      each_neighbour(queue_[i], [&](Index other) { take(other); });
    }
    queue_.clear();
  }

  const Scene& scene_;
  const Era& era_;
  Skeleton net_;
  const std::vector<Index>& slot_;
  // For each strand, how many things close it.
  std::vector<Index> covers_;
  std::vector<std::uint8_t> state_;
  std::vector<std::size_t> awake_in_;
  std::vector<Index> awake_, before_, queue_;
  std::size_t now_ = 1;
  Index out_ = kNone;
};

}  // namespace

Doubt first_doubt(const Scene& scene, const Lists& shifts, const Control& control,
                  std::size_t most_cuts) {
  if (shifts.empty()) return {};
  std::size_t most_cameras = std::numeric_limits<std::size_t>::max();
  std::vector<Era> eras = eras_of(scene, shifts, 0, most_cameras, control);
  std::vector<Index> slot(scene.count());
  std::vector<Foothold> footholds;
  // Skeletons are large, so few are alive at once however many threads there are.
  const std::size_t together = thread_count(2, control);
  for (std::size_t done = 0; done < eras.size();) {
    std::vector<Skeleton> built(done == 0 ? 1 : std::min(together, eras.size() - done));
    parallel_for(built.size(), control, [&](std::size_t i, const Worker& worker) {
      built[i] = Skeleton(scene, eras[done + i].cameras, most_cuts, worker);
    });
    for (Skeleton& skeleton : built) {
      const Era& era = eras[done++];
      if (!skeleton.is_whole) {
        if (era.last <= era.first + 1) return {era.first, {std::nan(""), std::nan("")}};
        // Shorter eras are less crowded.
        most_cameras = std::min(most_cameras, era.cameras.size()) * 2 / 3;
        eras = eras_of(scene, shifts, era.first, most_cameras, control);
        done = 0;
        break;
      }
      Chase chase(scene, era, std::move(skeleton), slot);
      chase.begin(shifts[era.first], footholds);
      for (std::size_t at = era.first;; chase.change_to(shifts[++at])) {
        control.poll();
        if (chase.is_out()) return {at, chase.way_out()};
        if (at == era.last) break;
      }
      footholds = chase.footholds();
    }
  }
  return {shifts.size(), {}};
}

}  // namespace camfence::verifier
