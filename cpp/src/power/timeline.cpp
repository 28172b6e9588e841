#include <algorithm>
#include <deque>
#include <limits>
#include <stdexcept>
#include <utility>

#include "camfence/power.hpp"

namespace camfence {
namespace {

constexpr double kEndless = std::numeric_limits<double>::infinity();
// A detour may leave its path this many pieces early, and gives up after so many visits.
constexpr std::size_t kLookBack = 4, kMostVisits = 600;

}  // namespace

// Turns a guide's paths of pieces into barriers of cameras that can last the shift.
class Timeline::Detours {
 public:
  Detours(const Timeline& timeline, const Graph& graph, Span<Index> owner)
      : timeline_(timeline),
        graph_(graph),
        owner_(owner),
        marks_(graph.size()),
        holder_(timeline.ledger_.camera_count(), -1),
        listed_(timeline.ledger_.camera_count(), -1) {}

  Index owner(Index piece) const { return owner_[piece]; }

  // Adds k barriers to `shift`. False if they would share a camera.
  bool mend(const Shifts& guide, std::size_t i, double duration, Shifts& shift) {
    duration_ = duration;
    first_ = barrier_ + 1;
    for (int j = 0; j < guide.k; ++j) {
      for (const Index piece : guide.barrier(i, j)) {
        if (holder_[owner_[piece]] < first_) holder_[owner_[piece]] = first_ + j;
      }
    }
    bool disjoint = true;
    for (int j = 0; j < guide.k; ++j) {
      ++barrier_;
      reroute(guide.barrier(i, j));
      for (const Index piece : path_) {
        const Index camera = owner_[piece];
        disjoint = disjoint && !is_taken(camera);
        holder_[camera] = barrier_;
        if (listed_[camera] != barrier_) shift.cameras.push_back(camera);
        listed_[camera] = barrier_;
      }
      shift.offsets.push_back(static_cast<std::int64_t>(shift.cameras.size()));
    }
    return disjoint;
  }

 private:
  struct Mark {
    std::int64_t barrier = -1, search = -1;
    std::size_t position = 0;
    Index via = kNone;
  };

  bool is_taken(Index camera) const {
    return holder_[camera] >= first_ && holder_[camera] != barrier_;
  }
  bool lasts(Index piece) const {
    return !is_taken(owner_[piece]) && timeline_.ledger_.endurance(owner_[piece]) >= duration_;
  }

  void reroute(Span<Index> wanted) {
    path_.clear();
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      marks_[wanted[i]].barrier = barrier_;
      marks_[wanted[i]].position = i;
    }
    for (std::size_t i = 0; i < wanted.size();) {
      if (lasts(wanted[i]) ||
          !(bypass(i, wanted.size(), true) || bypass(i, wanted.size(), false))) {
        path_.push_back(wanted[i++]);
      }
    }
  }

  // Joins the path to a piece beyond `position`, or to the end, and moves `position` past that.
  // A `thrifty` search takes no charge that the rest of the guide needs.
  bool bypass(std::size_t& position, std::size_t length, bool thrifty) {
    ++search_;
    queue_.clear();
    const std::size_t kept = path_.size() - std::min(path_.size(), kLookBack);
    for (std::size_t i = path_.size(); i > kept; --i) {
      marks_[path_[i - 1]].search = search_;
      marks_[path_[i - 1]].via = path_[i - 1];
      queue_.push_back(path_[i - 1]);
    }
    const auto is_ahead = [&](Index piece) {
      return marks_[piece].barrier == barrier_ && marks_[piece].position > position;
    };
    const auto visit = [&](Index piece, Index via) {
      if (marks_[piece].search == search_) return;
      marks_[piece].search = search_;
      marks_[piece].via = via;
      if (!lasts(piece)) return;
      if (is_ahead(piece)) return queue_.push_front(piece);
      if (thrifty && timeline_.spare(owner_[piece]) < duration_) return;
      if (timeline_.ledger_.is_awake(owner_[piece])) return queue_.push_front(piece);
      queue_.push_back(piece);
    };
    if (kept == 0) {
      for (const Index rank : graph_.start()) visit(graph_.camera(rank), kNone);
    }
    for (std::size_t visits = 0; visits < kMostVisits && !queue_.empty(); ++visits) {
      const Index piece = queue_.front(), rank = graph_.rank(piece);
      queue_.pop_front();
      if (is_ahead(piece) || rank < graph_.end_count()) {
        position = is_ahead(piece) ? marks_[piece].position + 1 : length;
        graft(piece);
        return true;
      }
      for (const Index next : graph_.neighbours(rank)) visit(graph_.camera(next), piece);
    }
    return false;
  }

  // Cuts the path back to where the search for `piece` left it, and appends what it found.
  void graft(Index piece) {
    found_.clear();
    for (; piece != kNone && marks_[piece].via != piece; piece = marks_[piece].via) {
      found_.push_back(piece);
    }
    while (!path_.empty() && path_.back() != piece) path_.pop_back();
    path_.insert(path_.end(), found_.rbegin(), found_.rend());
  }

  const Timeline& timeline_;
  const Graph& graph_;
  Span<Index> owner_;
  std::vector<Mark> marks_;
  // For each camera, the last barrier that claimed it, and the last that listed it.
  std::vector<std::int64_t> holder_, listed_;
  std::vector<Index> path_, found_;
  std::deque<Index> queue_;
  std::int64_t barrier_ = 0, first_ = 0, search_ = 0;
  double duration_ = 0;
};

Timeline::Timeline(Ledger ledger, int k) : ledger_(std::move(ledger)), start_(ledger_.now()) {
  if (k < 1) throw std::invalid_argument("k is below 1");
  shifts_.k = k;
}

void Timeline::follow(const Shifts& guide, double until, bool stretch, const Control& control) {
  guide.check(ledger_.camera_count());
  run(guide, until, stretch, nullptr, control);
}

void Timeline::follow(const Shifts& guide, double until, const Graph& graph, Span<Index> owner,
                      const Control& control) {
  const auto is_camera = [&](Index camera) {
    return camera >= 0 && camera < ledger_.camera_count();
  };
  if (owner.size() != static_cast<std::size_t>(graph.size()) ||
      !std::all_of(owner.begin(), owner.end(), is_camera)) {
    throw std::invalid_argument("each piece needs an owner");
  }
  guide.check(graph.size());
  Detours detours(*this, graph, owner);
  run(guide, until, true, &detours, control);
}

void Timeline::run(const Shifts& guide, double until, bool stretch, Detours* detours,
                   const Control& control) {
  if (guide.k != shifts_.k) throw std::invalid_argument("the guide has another k");
  const auto reserve = [&](std::size_t i, double time) {
    for (const Index node : guide.members(i)) {
      reserved_[detours != nullptr ? detours->owner(node) : node] += time;
    }
  };
  reserved_.assign(ledger_.camera_count(), 0);
  for (std::size_t i = 0; i < guide.size(); ++i) reserve(i, guide.durations[i]);

  Shifts shift;
  const double shortest = ledger_.shortest_shift();
  double overrun = 0;  // A sliver is lengthened to the shortest shift, and the next ones make way.
  for (std::size_t i = 0; i < guide.size() && now() < until; ++i) {
    control.poll();
    const double wanted = guide.durations[i];
    reserve(i, -wanted);
    if (wanted < shortest && overrun >= wanted) {
      overrun -= wanted;
      continue;
    }
    double duration = std::max(wanted, shortest);
    shift.cameras.clear();
    shift.offsets.assign(1, 0);
    if (detours == nullptr) {
      for (int j = 0; j < guide.k; ++j) shift.add_barrier(guide.barrier(i, j));
    } else if (!detours->mend(guide, i, duration, shift)) {
      continue;
    }
    double most = kEndless, unclaimed = kEndless;
    for (const Index camera : shift.cameras) {
      const double left = ledger_.endurance(camera);
      most = std::min(most, left);
      unclaimed = std::min(unclaimed, left - reserved_[camera]);
    }
    if (stretch && unclaimed < kEndless) duration = std::max(duration, unclaimed);
    duration = std::min(duration, most);
    if (duration <= 0 || duration < shortest) continue;
    overrun += std::max(shortest - wanted, 0.0);
    append(shift, duration);
  }
}

void Timeline::append(const Shifts& shift, double duration) {
  ledger_.serve(shift.cameras, duration);
  if (shifts_.size() > 0) {
    const Span<Index> last = shifts_.members(shifts_.size() - 1);
    if (std::equal(last.begin(), last.end(), shift.cameras.begin(), shift.cameras.end())) {
      return shifts_.prolong(duration);
    }
  }
  shifts_.durations.push_back(duration);
  for (int j = 0; j < shifts_.k; ++j) shifts_.add_barrier(shift.barrier(0, j));
}

}  // namespace camfence
