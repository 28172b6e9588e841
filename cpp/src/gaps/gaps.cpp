// Pricing gaps is finding a geodesic Voronoi diagram with additive weights. A shape's *label* is
// its potential, in metres. A corner's is the least label plus distance from any shape. Each shape
// then looks for its best source, in a tree whose nodes know the least label below them.
#include "camfence/gaps.hpp"

#include <queue>
#include <stdexcept>

#include "shapes.hpp"
#include "tolerances.hpp"

namespace camfence {
namespace {

constexpr double kUnreached = Box::kFar;

// Whether the line from a corner to a point leaves the corner's neighbours on one side.
bool is_tangent(const Corner& corner, Point to) {
  const Point way = to - corner.at;
  const double a = cross(way, corner.before - corner.at), b = cross(way, corner.after - corner.at);
  return a * b >= 0 || std::min(a * a, b * b) <= kTouch * kTouch * dot(way, way);
}

}  // namespace

// The labels of the items in one tree, which are numbered from `first`.
class GapSources {
 public:
  GapSources(const BoxTree& tree, Index first)
      : tree(tree), first(first), least_(tree.size(), kUnreached) {}

  double least(Index node) const { return least_[node]; }
  double label(Index item) const { return least_[tree.leaf(item - first)]; }
  void lower(Index item, double label) {
    Index node = tree.leaf(item - first);
    for (; node != kNone && label < least_[node]; node = tree[node].parent) least_[node] = label;
  }

  const BoxTree& tree;
  const Index first;

 private:
  std::vector<double> least_;
};

// Items are the shapes, and then the corners.
class Gaps::Finder {
 public:
  Finder(const Site& site, Span<Corner> corners, const std::optional<Edge>& wall,
         const Outlines& outlines, double span, double slack, const Control& control)
      : ground_(site, wall),
        count_(static_cast<Index>(outlines.owner.size())),
        items_(count_ + static_cast<Index>(corners.size())),
        span_(span),
        slack_(slack) {
    if (count_ == 0 || !(span > 0)) throw std::invalid_argument("gaps need a start and a span");
    for (Index i = 0; i < count_; ++i) {
      control.poll();
      const auto size = static_cast<std::size_t>(outlines.offsets[i + 1] - outlines.offsets[i]);
      if (size == 0) throw std::invalid_argument("a shape has no points");
      shapes_.add({outlines.points.data() + outlines.offsets[i], size}, ground_);
    }
    for (const Corner& corner : corners) shapes_.add({&corner.at, 1}, ground_);
    shape_tree_ = tree_of(0, count_);
    corner_tree_ = tree_of(count_, items_);
    join(corners, control);
    put_in_order(control);
  }

  std::vector<double> along() const { return {along_.begin(), along_.begin() + count_}; }

  Ways near(Span<Index> shapes, double length, const Control& control) const {
    Ways ways;
    std::vector<bool> done(count_);
    for (const Index from : shapes) {
      control.poll();
      if (from < 0 || from >= count_) throw std::invalid_argument("a shape is out of range");
      if (done[from]) continue;
      done[from] = true;
      shape_tree_.search(
          [&](Index node) { return box_distance(shape_tree_[node].box, box(from)) <= length; },
          [&](Index to) {
            if (done[to]) return;
            if (const auto leg = shapes_.leg(from, to, length, ground_))
              add_way({from, *leg}, to, {}, ways);
          });
    }
    return ways;
  }

  Ways cheaper(Span<double> leave, Span<double> arrive, const Control& control) const {
    if (leave.size() != static_cast<std::size_t>(count_) || arrive.size() != leave.size())
      throw std::invalid_argument("give two potentials for each shape");
    Labels labels = unlabelled();
    for (Index i = 0; i < count_; ++i) labels.shapes.lower(i, leave[i] * span_);
    const double most = *std::max_element(arrive.begin(), arrive.end()) * span_;
    label_corners(labels, most, control);

    Ways ways;
    bool has_saved = false;
    for (const Index item : order_) {
      control.poll();
      if (item >= count_) {
        if (has_saved) relabel_corner(item, labels, most);
        continue;
      }
      Arrival best{kNone, {}, (arrive[item] - 1) * span_ + slack_};
      pull(item, labels.shapes, best);
      pull(item, labels.corners, best);
      if (best.source == kNone) continue;
      add_way(best, item, labels.arrivals, ways);
      if (leave[item] <= arrive[item]) {  // or the shape is full, and passes no saving on
        labels.shapes.lower(item, std::ceil((best.label - slack_) / span_) * span_);
        has_saved = true;
      }
    }
    return ways;
  }

 private:
  struct Arrival {
    Index source = kNone;
    gaps::Leg leg;
    double label = kUnreached;
  };
  struct Labels {
    GapSources shapes, corners;
    std::vector<Arrival> arrivals;  // at each corner
  };

  const Box& box(Index item) const { return shapes_.box(item); }
  Labels unlabelled() const {
    return {{shape_tree_, 0}, {corner_tree_, count_}, std::vector<Arrival>(items_ - count_)};
  }

  BoxTree tree_of(Index first, Index past) const {
    std::vector<Box> boxes;
    for (Index i = first; i < past; ++i) boxes.push_back(box(i));
    return BoxTree(boxes);
  }

  // A shortest way goes from corner to corner only along a tangent of both.
  void join(Span<Corner> corners, const Control& control) {
    tangents_.resize(corners.size());
    for (Index a = 0; a < items_ - count_; ++a) {
      control.poll();
      corner_tree_.search(
          [&](Index node) {
            const auto& here = corner_tree_[node];
            return here.item != kNone || !ground_.parts(box(count_ + a), here.box);
          },
          [&](Index b) {
            if (b > a && is_tangent(corners[a], corners[b].at) &&
                is_tangent(corners[b], corners[a].at) &&
                ground_.holds(corners[a].at, corners[b].at)) {
              tangents_[a].push_back(count_ + b);
              tangents_[b].push_back(count_ + a);
            }
          });
    }
  }

  void put_in_order(const Control& control) {
    Labels labels = unlabelled();
    labels.shapes.lower(0, 0);
    label_corners(labels, kUnreached, control);
    along_.assign(items_, 0);
    for (Index item = 1; item < items_; ++item) {
      control.poll();
      Arrival best;
      if (item < count_) {
        pull(item, labels.shapes, best);
        pull(item, labels.corners, best);
      }
      along_[item] = item < count_ ? best.label : labels.corners.label(item);
    }
    order_.resize(items_);
    std::iota(order_.begin(), order_.end(), 0);
    std::stable_sort(order_.begin(), order_.end(),
                     [&](Index a, Index b) { return along_[a] < along_[b]; });
  }

  // Improves on `best` by one leg from any of the sources.
  void pull(Index item, const GapSources& sources, Arrival& best) const {
    const auto bound = [&](Index node) {
      return sources.least(node) + box_distance(sources.tree[node].box, box(item));
    };
    sources.tree.search(
        [&](Index node) {
          const double least = bound(node);
          return least <= best.label && least < kUnreached &&
                 !ground_.parts(sources.tree[node].box, box(item));
        },
        [&](Index nth) {
          const Index source = sources.first + nth;
          if (source == item) return;
          const double label = sources.label(source);
          if (const auto leg = shapes_.leg(source, item, best.label - label, ground_))
            best = {source, *leg, label + leg->length};
        },
        bound);
  }

  bool reach_corner(Index corner, const Arrival& arrival, Labels& labels) const {
    if (arrival.source == kNone || arrival.label >= labels.corners.label(corner)) return false;
    labels.arrivals[corner - count_] = arrival;
    labels.corners.lower(corner, arrival.label);
    return true;
  }

  bool follow_tangent(Index from, Index to, Labels& labels) const {
    const gaps::Leg leg{box(from).low, box(to).low, norm(box(to).low - box(from).low)};
    return reach_corner(to, {from, leg, labels.corners.label(from) + leg.length}, labels);
  }

  void relabel_corner(Index corner, Labels& labels, double most) const {
    for (const Index from : tangents_[corner - count_]) follow_tangent(from, corner, labels);
    Arrival best{kNone, {}, std::min(most, labels.corners.label(corner))};
    pull(corner, labels.shapes, best);
    reach_corner(corner, best, labels);
  }

  void label_corners(Labels& labels, double most, const Control& control) const {
    using Entry = std::pair<double, Index>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    for (Index corner = count_; corner < items_; ++corner) {
      control.poll();
      relabel_corner(corner, labels, most);
      queue.emplace(labels.corners.label(corner), corner);
    }
    while (!queue.empty() && queue.top().first < most) {
      const auto [label, from] = queue.top();
      queue.pop();
      if (label > labels.corners.label(from)) continue;
      for (const Index to : tangents_[from - count_]) {
        if (follow_tangent(from, to, labels)) queue.emplace(labels.corners.label(to), to);
      }
    }
  }

  // Follows the arrivals back to a shape. So the way leads from `to`, as good a direction as any.
  void add_way(Arrival arrival, Index to, const std::vector<Arrival>& arrivals, Ways& ways) const {
    ways.points.push_back(arrival.leg.to);
    for (; arrival.source >= count_; arrival = arrivals[arrival.source - count_])
      ways.points.push_back(arrival.leg.from);
    ways.points.push_back(arrival.leg.from);
    ways.ends.insert(ways.ends.end(), {to, arrival.source});
    ways.offsets.push_back(static_cast<std::int64_t>(ways.points.size()));
  }

  gaps::Ground ground_;
  gaps::Shapes shapes_;
  Index count_, items_;
  double span_, slack_;
  BoxTree shape_tree_, corner_tree_;
  std::vector<std::vector<Index>> tangents_;
  std::vector<double> along_;
  std::vector<Index> order_;
};

Gaps::Gaps(const Site& ground, Span<Corner> corners, const std::optional<Edge>& wall,
           const Outlines& shapes, double span, double slack, const Control& control)
    : finder_(std::make_unique<Finder>(ground, corners, wall, shapes, span, slack, control)) {}
Gaps::Gaps(Gaps&&) noexcept = default;
Gaps::~Gaps() = default;

std::vector<double> Gaps::along() const { return finder_->along(); }

Ways Gaps::near(Span<Index> shapes, double length, const Control& control) const {
  return finder_->near(shapes, length, control);
}

Ways Gaps::cheaper(Span<double> leave, Span<double> arrive, const Control& control) const {
  return finder_->cheaper(leave, arrive, control);
}

}  // namespace camfence
