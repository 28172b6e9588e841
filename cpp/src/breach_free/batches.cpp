#include "batches.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace camfence::detail {
namespace {

// A site is crowded if a loop's box meets this many others on average, and so many in all
// that one arrangement would take seconds.
constexpr double kCrowded = 1000, kCrowdedInAll = 1.2e6;
// How many of those are in one *layer*, if the layers lie evenly over each other.
constexpr double kLayerNeighbours = 60;
// In layers: how far a batch reaches ahead of the front and behind it, how much of that it works,
// and how far the front jumps when a batch is blocked.
constexpr double kLead = 1, kLag = 0.7, kBottleneckLag = 2, kUse = 0.8, kJump = 0.2;
constexpr double kLayerPrice = 2;  // what a layer adds to the exponent of a price
constexpr double kColumnsPerLoop = 1.5;
constexpr double kLeastChoice = 3;  // cameras of a column on each side of the front
constexpr Style kCrowdedStyle{kDepthScale, 0.9, 0.7};
// A past is replayed in batches of so many layers.
constexpr std::size_t kReplayedLayers = 5;

void append(Shifts& shifts, const Shifts& more, std::size_t shift) {
  shifts.durations.push_back(more.durations[shift]);
  for (int j = 0; j < more.k; ++j) shifts.add_barrier(more.barrier(shift, j));
}

class BatchedSweep {
 public:
  BatchedSweep(const Task& task, std::size_t size, const Control& control)
      : task_(task),
        size_(size),
        control_(control),
        ledger_(task.shared.ledger),
        served_(ledger_.camera_count()) {
    plan_.shifts.k = task.shared.k;
  }

  void replay(const Shifts& past) {
    for (std::size_t shift = 0; shift < past.size();) {
      const std::size_t first = shift;
      std::vector<bool> chosen = inherited();
      Shifts part;
      part.k = past.k;
      for (std::size_t added = 0; shift < past.size() && added < kReplayedLayers * size_; ++shift) {
        const std::size_t from = part.cameras.size();
        append(part, past, shift);
        for (std::size_t i = from; i < part.cameras.size(); ++i) {
          added += chosen[part.cameras[i]] ? 0 : 1;
          chosen[part.cameras[i]] = true;
          served_[part.cameras[i]] += past.durations[shift];
        }
      }
      const Arrangement arrangement(task_.outlines, chosen, task_.passage, control_);
      const Past replayed(arrangement, part, task_.shared.first_solid, control_, rim_);
      if (replayed.leaked() || replayed.held_from() > 0)
        plan_.held_from = first + replayed.held_from();
      rim_.reset();
      if (replayed.held() != nullptr) rim_ = replayed.held()->rim();
    }
    for (std::size_t shift = past.size(); rim_ && last_guards_.empty() && shift-- > 0;) {
      for (const Index camera : past.members(shift)) {
        if (past.durations[shift] > 0) last_guards_.push_back(camera);
      }
    }
  }

  // Sweeps with the cameras that have at least this much charge.
  void run(double least, const std::function<void(double)>& progress) {
    const std::size_t count = set_paces(least);
    layer_ = std::min(1.0, static_cast<double>(size_) / static_cast<double>(count));
    front_ = layer_ / 4;
    for (const Index camera : last_guards_) {
      front_ += paces_[camera].share / static_cast<double>(last_guards_.size());
    }
    const double limit = task_.shared.limit, whole_way = limit / std::max(1 - front_, layer_);
    for (;;) {
      std::vector<bool> chosen = inherited();
      for (Index camera = 0; camera < ledger_.camera_count(); ++camera) {
        const Pace pace = paces_[camera];
        const double ahead = pace.share - front_;
        const double lag = task_.in_bottleneck[camera] ? kBottleneckLag : kLag;
        if (pace.slack > 0 && ahead - pace.half <= std::max(kLead * layer_, pace.slack) &&
            -ahead - pace.half <= std::max(lag * layer_, pace.slack) &&
            ledger_.endurance(camera) >= least) {
          chosen[camera] = true;
        }
      }
      const bool is_last = front_ + kLead * layer_ >= 1;
      const double before = now_, pause = is_last ? Box::kFar : now_ + kUse * layer_ * whole_way;
      if (!sweep_batch(chosen, pause) || is_last) return;
      if (progress) progress(now_ / limit);
      const bool was_blocked = now_ < pause || now_ == before;
      front_ += (now_ - before) / whole_way + (was_blocked ? kJump * layer_ : 0);
    }
  }

  BreachFreePlan& plan() { return plan_; }

 private:
  struct Pace {
    double share = 0, half = 0;  // the middle of its own part of the column, and half of that part
    double slack = 0;  // it is in every batch whose front is this near; 0 if it has no pace
  };

  // The cameras that every next arrangement needs.
  std::vector<bool> inherited() const {
    std::vector<bool> chosen(task_.in_bottleneck.size());
    std::fill(chosen.begin() + task_.shared.first_solid, chosen.end(), true);
    for (Index camera = 0; camera < ledger_.camera_count(); ++camera) {
      chosen[camera] = ledger_.is_awake(camera);
    }
    if (rim_) {
      for (const Index camera : rim_->cameras) chosen[camera] = true;
    }
    return chosen;
  }

  // How long it can serve, in the past and from now on.
  double weight(Index camera) const {
    const double limit = task_.shared.limit;
    return limit == Box::kFar ? 1
                              : served_[camera] + std::clamp(ledger_.endurance(camera), 0.0, limit);
  }

  // Spent cameras keep their places, so that the columns stay abreast after a past. Returns how
  // many cameras have a pace.
  std::size_t set_paces(double least) {
    std::vector<std::pair<double, std::size_t>> loops;
    double lengths = 0;
    for (std::size_t loop = 0; loop < task_.depths.size(); ++loop) {
      const Depth& depth = task_.depths[loop];
      const Index camera = task_.outlines.owner[loop];
      if (camera >= task_.shared.first_solid || depth.near > depth.far) continue;
      if (least == Box::kFar && ledger_.endurance(camera) < least) continue;
      loops.emplace_back(kCrowdedStyle.reach(depth, false), loop);
      lengths += depth.length;
    }
    std::sort(loops.begin(), loops.end());
    const double width =
        std::max(kLeastDepth, lengths / static_cast<double>(loops.size() + 1) / kColumnsPerLoop);
    std::map<std::pair<double, double>, std::vector<Index>> columns;
    std::vector<bool> placed(ledger_.camera_count());
    for (const auto& [reach, loop] : loops) {
      const Index camera = task_.outlines.owner[loop];
      if (placed[camera]) continue;
      placed[camera] = true;
      const Point foot = task_.depths[loop].foot;
      columns[{std::round(foot.x / width), std::round(foot.y / width)}].push_back(camera);
    }
    paces_.assign(placed.size(), {});
    for (const auto& [place, cameras] : columns) {
      double total = 0, sum = 0;
      for (const Index camera : cameras) total += weight(camera);
      const double usual = 1 / static_cast<double>(cameras.size());
      for (const Index camera : cameras) {
        const double own = total > 0 ? weight(camera) / total : usual;
        paces_[camera] = {sum + own / 2, own / 2, kLeastChoice * usual};
        sum += own;
      }
    }
    return std::count(placed.begin(), placed.end(), true);
  }

  double price(Index camera) const {
    constexpr double kFurthest = 5;  // layers; the cameras of a sparse column lie further apart
    if (camera >= task_.shared.first_solid) return 0;
    const double layers =
        std::clamp((paces_[camera].share - front_) / layer_, -kFurthest, kFurthest);
    return std::exp(kLayerPrice * layers + (task_.in_bottleneck[camera] ? kBottleneckPenalty : 0));
  }

  // False if no batch can follow.
  bool sweep_batch(const std::vector<bool>& chosen, double pause) {
    const Arrangement arrangement(task_.outlines, chosen, task_.passage, control_);
    const Past past(arrangement, {}, task_.shared.first_solid, control_, rim_);
    if (past.leaked()) return false;
    SweepOptions options = task_.options_for(arrangement);
    options.ledger = ledger_;
    options.start = now_;
    options.pause = pause;
    options.prices.resize(arrangement.size());
    for (Index curve = arrangement.gates(); curve < arrangement.size(); ++curve) {
      options.prices[curve] = price(arrangement.camera(arrangement.owner(curve)));
    }
    SweepResult swept = sweep(arrangement, past, options, control_, [](double) {});
    for (std::size_t i = 0; i < swept.shifts.size(); ++i) append(plan_.shifts, swept.shifts, i);
    if (swept.shifts.size() > 0) {
      if (!swept.rim || !swept.ledger) return false;
      now_ = swept.lifetime;
      rim_ = std::move(swept.rim);
      ledger_ = std::move(*swept.ledger);
    }
    return true;
  }

  const Task& task_;
  std::size_t size_;  // cameras in a layer
  const Control& control_;
  Ledger ledger_;
  std::optional<Rim> rim_;          // of the intruder's ground; none for a new start
  std::vector<Index> last_guards_;  // those of the past
  std::vector<double> served_;      // per camera: its time in the past
  std::vector<Pace> paces_;         // per camera
  double layer_ = 1, front_ = 0;    // as paces
  double now_ = 0;
  BreachFreePlan plan_;
};

}  // namespace

SweepOptions Task::options_for(const Arrangement& arrangement) const {
  SweepOptions options = shared;
  options.in_bottleneck.resize(arrangement.size());
  for (Index curve = arrangement.gates(); curve < arrangement.size(); ++curve) {
    const Index owner = arrangement.owner(curve);
    options.in_bottleneck[curve] = in_bottleneck[arrangement.camera(owner)];
  }
  return options;
}

std::size_t batch_size(const Task& task, const std::vector<bool>& chosen) {
  constexpr std::size_t kSamples = 32;
  const Outlines& outlines = task.outlines;
  std::vector<Box> boxes;
  for (std::size_t loop = 0; loop < outlines.owner.size(); ++loop) {
    if (!chosen[outlines.owner[loop]]) continue;
    Box& box = boxes.emplace_back();
    for (auto at = outlines.offsets[loop]; at < outlines.offsets[loop + 1]; ++at) {
      box.include(outlines.points[at]);
    }
  }
  if (boxes.empty()) return 0;
  std::size_t met = 0;
  for (std::size_t i = 0; i < kSamples; ++i) {
    const Box sample =
        boxes[static_cast<std::size_t>(hash_to_unit(i) * static_cast<double>(boxes.size()))];
    met += std::count_if(boxes.begin(), boxes.end(),
                         [&](const Box& box) { return box.meets(sample); });
  }
  const double neighbours = static_cast<double>(met) / kSamples;
  if (neighbours < kCrowded || neighbours * static_cast<double>(boxes.size()) < kCrowdedInAll) {
    return 0;
  }
  const auto cameras = static_cast<double>(std::count(chosen.begin(), chosen.end(), true));
  return 1 + static_cast<std::size_t>(cameras * kLayerNeighbours / neighbours);
}

BreachFreePlan sweep_in_batches(const Task& task, std::size_t size, const Shifts& past,
                                const Control& control,
                                const std::function<void(double)>& progress) {
  BatchedSweep sweep(task, size, control);
  sweep.replay(past);
  if (task.shared.limit == Box::kFar) {
    BatchedSweep endless = sweep;
    endless.run(Box::kFar, {});
    const std::vector<double>& durations = endless.plan().shifts.durations;
    if (durations.size() == 1 && durations[0] == Box::kFar) return std::move(endless.plan());
  }
  if (task.shared.limit > 0) sweep.run(task.shared.tick, progress);
  return std::move(sweep.plan());
}

}  // namespace camfence::detail
