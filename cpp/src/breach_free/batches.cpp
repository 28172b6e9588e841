#include "batches.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace camfence::detail {
namespace {

// A site is crowded if a loop's box meets this many others on average, and so many in all
// that one arrangement would take hundreds of megabytes.
constexpr double kCrowded = 1500, kCrowdedInAll = 1e7;
// How many of those are in one batch, if the batches lie evenly over each other.
constexpr double kBatchNeighbours = 300;
// A batch works for a part of what it could, so that it has a choice of cameras to the last.
constexpr double kBatchUse = 0.35;
constexpr double kColumnsPerLoop = 8;

void append(Shifts& shifts, const Shifts& more, std::size_t shift) {
  shifts.durations.push_back(more.durations[shift]);
  for (int j = 0; j < more.k; ++j) shifts.add_barrier(more.barrier(shift, j));
}

class BatchedSweep {
 public:
  BatchedSweep(const Task& task, std::size_t size, const Control& control)
      : task_(task), size_(size), control_(control), ledger_(task.shared.ledger) {
    plan_.shifts.k = task.shared.k;
  }

  void replay(const Shifts& past) {
    for (std::size_t shift = 0; shift < past.size();) {
      const std::size_t first = shift;
      std::vector<bool> chosen = inherited();
      Shifts part;
      part.k = past.k;
      for (std::size_t added = 0; shift < past.size() && added < size_; ++shift) {
        const std::size_t from = part.cameras.size();
        append(part, past, shift);
        for (std::size_t i = from; i < part.cameras.size(); ++i) {
          added += chosen[part.cameras[i]] ? 0 : 1;
          chosen[part.cameras[i]] = true;
        }
      }
      const Arrangement arrangement(task_.outlines, chosen, task_.passage, control_);
      const Past replayed(arrangement, part, task_.shared.first_solid, control_, rim_);
      if (replayed.leaked() || replayed.held_from() > 0)
        plan_.held_from = first + replayed.held_from();
      rim_.reset();
      if (replayed.held() != nullptr) rim_ = replayed.held()->rim();
    }
  }

  // Sweeps with the cameras that have at least this much charge.
  void run(double least, const std::function<void(double)>& progress) {
    std::vector<Column> columns = columns_of(least);
    double total = 0;
    for (const Column& column : columns) total += static_cast<double>(column.cameras.size());
    const double share = std::min(1.0, static_cast<double>(size_) / total);
    const double limit = task_.shared.limit, step = kBatchUse * share * limit;
    for (Column& column : columns) {
      column.quota = std::ceil(share * static_cast<double>(column.cameras.size()));
    }
    for (;;) {
      std::vector<bool> chosen = inherited();
      bool more = false;  // than this batch
      for (Column& column : columns) {
        std::vector<Index>& cameras = column.cameras;
        cameras.erase(std::remove_if(cameras.begin(), cameras.end(),
                                     [&](Index camera) { return !ledger_.can_serve(camera); }),
                      cameras.end());
        const std::size_t count = std::min(cameras.size(), static_cast<std::size_t>(column.quota));
        for (std::size_t i = 0; i < count; ++i) chosen[cameras[i]] = true;
        more = more || count < cameras.size();
      }
      const double before = now_, pause = more ? now_ + step : Box::kFar;
      if (!sweep_batch(chosen, pause) || !more) return;
      if (progress) progress(now_ / limit);
      if (now_ >= pause && now_ > before) continue;
      // It was blocked, so the nearest cameras make room for others.
      const double lost = kBatchUse * (now_ > before ? 1 - (now_ - before) / step : 1);
      for (Column& column : columns) {
        column.owed += lost * column.quota;
        const std::size_t count =
            std::min(column.cameras.size(), static_cast<std::size_t>(column.owed));
        column.cameras.erase(column.cameras.begin(), column.cameras.begin() + count);
        column.owed -= std::floor(column.owed);
      }
    }
  }

  BreachFreePlan& plan() { return plan_; }

 private:
  // The cameras behind one short stretch of the entry.
  struct Column {
    std::vector<Index> cameras;  // nearest first
    double quota = 0;            // how many of them are in a batch
    double owed = 0;             // the fraction of a camera still to be given up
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

  std::vector<Column> columns_of(double least) const {
    std::vector<std::pair<double, std::size_t>> loops;
    double lengths = 0;
    for (std::size_t loop = 0; loop < task_.depths.size(); ++loop) {
      const Depth& depth = task_.depths[loop];
      const Index camera = task_.outlines.owner[loop];
      if (camera >= task_.shared.first_solid || ledger_.endurance(camera) < least ||
          depth.near > depth.far)
        continue;
      loops.emplace_back(Style{}.reach(depth, false), loop);
      lengths += depth.length;
    }
    std::sort(loops.begin(), loops.end());
    const double width =
        std::max(kLeastDepth, lengths / static_cast<double>(loops.size() + 1) / kColumnsPerLoop);
    std::map<std::pair<double, double>, std::size_t> numbers;
    std::vector<Column> columns;
    std::vector<bool> placed(ledger_.camera_count());
    for (const auto& [reach, loop] : loops) {
      const Index camera = task_.outlines.owner[loop];
      if (placed[camera]) continue;
      placed[camera] = true;
      const Point foot = task_.depths[loop].foot;
      const auto [at, added] = numbers.try_emplace(
          {std::round(foot.x / width), std::round(foot.y / width)}, columns.size());
      if (added) columns.emplace_back();
      columns[at->second].cameras.push_back(camera);
    }
    return columns;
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
    IteratedSweep sweep(arrangement, past, task_.depths, std::move(options));
    sweep.restart({});
    SweepResult swept = sweep.next(control_, [](double) {});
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
  std::size_t size_;
  const Control& control_;
  Ledger ledger_;
  std::optional<Rim> rim_;  // of the intruder's ground; none for a new start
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
  return 1 + static_cast<std::size_t>(cameras * kBatchNeighbours / neighbours);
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
