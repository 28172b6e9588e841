#include "verifier/skeleton.hpp"

namespace camfence::verifier {
namespace {

// The curves from `first` up to `last`: a patch's outline, or one curve that covers nothing.
struct Item {
  Bounds box;
  Index first = 0, last = 0;
  const Patch* patch = nullptr;
  Index camera = kNone;
};

// Whether b begins where a ends, and both are straight. If nothing cuts either, they then lie on
// the same side of every outline, or within kDeep of it, so a polygon's many edges need few tests.
bool goes_on(const Curve& a, const Curve& b) {
  return a.radius == 0 && b.radius == 0 && norm(a.at(a.to) - b.at(b.from)) < kDeep / 10;
}

// Calls visit(i, j) once for each pair i < j of items whose boxes meet and where j >= `fresh`,
// until it returns false. Items go into the cells of a grid, which has about one cell for each.
template <class Visit>
bool each_pair(const std::vector<Item>& items, Index fresh, const Control& control, Visit&& visit) {
  Bounds all;
  double sides = 0;
  for (const Item& item : items) {
    all.add(item.box);
    const Vec size = item.box.high - item.box.low;
    sides += item.patch != nullptr ? size.x + size.y : std::min(size.x, size.y);
  }
  const Vec size = all.high - all.low;
  const auto count = static_cast<double>(items.size());
  const double side = std::max(
      {sides / count / 2, std::sqrt(size.x * size.y / count), std::max(size.x, size.y) / count});
  const auto column = [&](double x) { return static_cast<std::size_t>((x - all.low.x) / side); };
  const auto row = [&](double y) { return static_cast<std::size_t>((y - all.low.y) / side); };
  const std::size_t rows = row(all.high.y) + 1;
  std::vector<std::vector<Index>> cells((column(all.high.x) + 1) * rows);
  for (std::size_t i = 0; i < items.size(); ++i) {
    const Bounds& box = items[i].box;
    for (auto x = column(box.low.x); x <= column(box.high.x); ++x) {
      for (auto y = row(box.low.y); y <= row(box.high.y); ++y) {
        cells[x * rows + y].push_back(static_cast<Index>(i));
      }
    }
  }
  for (std::size_t at = 0; at < cells.size(); ++at) {
    const std::vector<Index>& cell = cells[at];
    if (at % 64 == 0 || cell.size() > 64) control.poll();
    for (std::size_t j = 1; j < cell.size(); ++j) {
      if (cell[j] < fresh) continue;
      for (std::size_t i = 0; i < j; ++i) {
        const Bounds &a = items[cell[i]].box, &b = items[cell[j]].box;
        if (!a.meets(b)) continue;
        // Two boxes may share many cells. The one with their overlap's low corner reports them.
        const auto home =
            column(std::max(a.low.x, b.low.x)) * rows + row(std::max(a.low.y, b.low.y));
        if (home == at && !visit(cell[i], cell[j])) return false;
      }
    }
  }
  return true;
}

// Builds a skeleton in four steps: lay out the curves, cross them, tie the islands together, and
// put the cuts in order along each curve.
//
// Until that last step, a cut is known by its *id*. Ids come in pairs, 2i and 2i + 1: a curve's two
// ends, or the same crossing on each of its two curves.
class SkeletonBuilder {
 public:
  SkeletonBuilder(const Scene& scene, std::size_t most_cuts, Skeleton& made)
      : scene_(scene), most_cuts_(most_cuts), made_(made) {}

  // False if the curves are too crowded, or rounding has left an island untied.
  bool build(const std::vector<Index>& cameras, const Control& control) {
    lay_out_curves(cameras, control);
    if (!cross_items_from(0, control)) return false;
    const auto first_tie = static_cast<Index>(items_.size());
    if (add_ties() && !cross_items_from(first_tie, control)) return false;
    for (Index i = 0; i < count(); ++i) {
      if (islands_.find(i) != 0) return false;
    }
    const std::vector<Cut> sorted = sort_cuts();
    link_cuts(sorted);
    Sets vertices(sorted.size());
    for (Index i = 0; i < count(); ++i) {
      if (i % 4096 == 0) control.poll();
      close_strands(i, sorted, vertices);
    }
    return true;
  }

 private:
  struct Cut {
    double t = 0;  // the curve's parameter there
    Index curve = 0, id = 0;
  };

  void lay_out_curves(const std::vector<Index>& cameras, const Control& control) {
    for (const Edges* edges : {&scene_.site, &scene_.solids}) {
      for (const Curve& curve : edges->curves) add_bare(curve);
    }
    ground_ = count();
    std::size_t curves = ground_;
    for (const Index camera : cameras) {
      if (footprints_.size() % 256 == 0) control.poll();
      for (const Patch& patch : footprints_.emplace_back(scene_.footprint(camera))) {
        curves += patch.outline.size();
      }
    }
    // Each curve has two ends, and shares them. The rest is for crossings and ties.
    made_.curves.reserve(curves + curves / 8);
    cuts_.reserve(std::min(6 * curves, most_cuts_));
    for (std::size_t i = 0; i < cameras.size(); ++i) {
      if (i % 256 == 0) control.poll();
      made_.first_curve.push_back(count());
      for (const Patch& patch : footprints_[i]) add_patch_item(patch, static_cast<Index>(i));
    }
    made_.first_curve.push_back(count());
    made_.covered.resize(cameras.size());
  }

  // Crosses the items from `fresh` on with all others. False if that makes too many cuts.
  bool cross_items_from(Index fresh, const Control& control) {
    return each_pair(items_, fresh, control, [&](Index i, Index j) {
      cross_items(items_[i], items_[j]);
      return cuts_.size() < most_cuts_;
    });
  }

  Index count() const { return static_cast<Index>(made_.curves.size()); }

  // Adds a cut at s on curve a and its partner at t on curve b. Returns the first one's id.
  Index add_pair(Index a, double s, Index b, double t) {
    const auto id = static_cast<Index>(cuts_.size());
    cuts_.push_back({s, a, id});
    cuts_.push_back({t, b, id + 1});
    islands_.join(a, b);
    return id;
  }

  void add_curve(const Curve& curve) {
    const Index i = islands_.add();
    goes_on_.push_back(i > 0 && goes_on(made_.curves.back(), curve));
    made_.curves.push_back(curve);
    ends_.push_back(add_pair(i, curve.from, i, curve.to));
  }

  // Adds a curve that belongs to no footprint.
  void add_bare(const Curve& curve) {
    items_.push_back({curve.box, count(), count() + 1});
    add_curve(curve);
  }

  // Curves that meet end to end do not cross, but they share a vertex all the same.
  void join_ends(Index a, Index b) {
    shared_ends(made_.curves[a], made_.curves[b],
                [&](double s, double t) { add_pair(a, s, b, t); });
  }

  void add_patch_item(const Patch& patch, Index camera) {
    const Index first = count();
    for (const Curve& curve : patch.outline.curves()) {
      add_curve(curve);
      patch.outline.each_near(curve.box, [&](Index other) {
        if (first + other + 1 < count()) join_ends(first + other, count() - 1);
      });
    }
    items_.push_back({patch.outline.box(), first, count(), &patch, camera});
  }

  void cross_items(const Item& a, const Item& b) {
    const std::size_t first = cuts_.size();
    for (Index i = a.first; i < a.last; ++i) {
      if (!made_.curves[i].box.meets(b.box)) continue;
      const auto cross_with = [&](Index nth) {
        const Index j = b.first + nth;
        crossings(made_.curves[i], made_.curves[j],
                  [&](double s, double t) { add_pair(i, s, j, t); });
      };
      if (b.patch == nullptr) {
        cross_with(0);
      } else {
        b.patch->outline.each_near(made_.curves[i].box, cross_with);
      }
    }
    if (b.first < ground_) join_ends(a.first, b.first);
    cover(a, b, first);
    cover(b, a, first + 1);
  }

  // Records the parts of `under` that `over` covers. The cuts that `over` makes on it are `first`,
  // `first + 2` and so on. Between two of those, an outline is covered throughout or not at all.
  void cover(const Item& under, const Item& over, std::size_t first) {
    if (over.patch == nullptr) return;
    along_.clear();
    for (std::size_t at = first; at < cuts_.size(); at += 2) along_.push_back(cuts_[at]);
    std::sort(along_.begin(), along_.end(), [](const Cut& a, const Cut& b) {
      return a.curve != b.curve ? a.curve < b.curve : a.t < b.t;
    });
    std::vector<Skeleton::Run>& runs = made_.covered[over.camera];
    auto next = along_.begin();
    Index last_uncut = kNone;
    bool is_held = false;
    for (Index i = under.first; i < under.last; ++i) {
      const Curve& curve = made_.curves[i];
      if (!curve.box.meets(over.box)) continue;
      const auto is_cut = [&] { return next != along_.end() && next->curve == i; };
      const bool is_like_last = !is_cut() && last_uncut == i - 1 && goes_on_[i];
      if (!is_cut()) last_uncut = i;
      for (Cut from{curve.from, i, ends_[i]}; from.id != ends_[i] + 1;) {
        const Cut to = is_cut() ? *next++ : Cut{curve.to, i, ends_[i] + 1};
        if (!is_like_last) is_held = over.patch->holds(curve.at((from.t + to.t) / 2));
        if (is_held) runs.emplace_back(from.id, to.id);
        from = to;
      }
    }
  }

  // Draws a few lines along y that between them cross every island, and one along x that joins
  // those. Returns false if there is only one island, which needs no ties.
  bool add_ties() {
    std::vector<Bounds> spans(count());
    Bounds all;
    for (Index i = 0; i < count(); ++i) {
      const Curve& curve = made_.curves[i];
      all.add(curve.box);
      for (const double t : {curve.from, curve.to}) spans[islands_.find(i)].add(curve.at(t));
    }
    std::vector<std::pair<double, double>> islands;
    for (const Bounds& span : spans) {
      // A tie keeps off an island's tips, where it might only graze it.
      const double inset = 0.07 * (span.high.x - span.low.x);
      if (inset >= 0) islands.emplace_back(span.high.x - inset, span.low.x + inset);
    }
    if (islands.size() < 2) return false;
    // From west to east, an island that no line crosses yet gets one as far east as it allows.
    std::sort(islands.begin(), islands.end());
    double last = -kEndless;
    for (const auto& [east, west] : islands) {
      if (west <= last) continue;
      last = east;
      add_bare(Curve::segment({last, all.low.y - 2}, {last, all.high.y + 1}));
    }
    add_bare(Curve::segment({all.low.x - 1, all.low.y - 1}, {all.high.x + 1, all.low.y - 1}));
    return true;
  }

  // The cuts by curve, and in order along it. In the result, `curve` is that of the cut's partner.
  std::vector<Cut> sort_cuts() {
    std::vector<Index>& first = made_.first_cut;
    first.assign(count() + 1, 0);
    for (const Cut& cut : cuts_) ++first[cut.curve + 1];
    std::partial_sum(first.begin(), first.end(), first.begin());
    std::vector<Cut> sorted(cuts_.size());
    std::vector<Index> fill = first;
    for (const Cut& cut : cuts_)
      sorted[fill[cut.curve]++] = {cut.t, cuts_[cut.id ^ 1].curve, cut.id};
    cuts_ = std::vector<Cut>();
    for (Index i = 0; i < count(); ++i) {
      std::sort(sorted.begin() + first[i], sorted.begin() + first[i + 1],
                [](const Cut& a, const Cut& b) { return a.t < b.t; });
    }
    return sorted;
  }

  // Replaces ids by places in the sorted order, and links the two cuts of each crossing.
  void link_cuts(const std::vector<Cut>& sorted) {
    const std::vector<Index>& first = made_.first_cut;
    std::vector<Index> place(sorted.size());
    for (Index at = 0; at < first.back(); ++at) place[sorted[at].id] = at;
    for (auto& runs : made_.covered) {
      for (auto& [from, to] : runs) {
        from = place[from];
        to = place[to];
      }
    }
    made_.parameter.resize(sorted.size());
    made_.next.resize(sorted.size());
    made_.closed.assign(sorted.size(), 0);
    for (Index i = 0; i < count(); ++i) {
      for (Index at = first[i]; at < first[i + 1]; ++at) {
        made_.parameter[at] = sorted[at].t;
        made_.next[at] = sorted[at].curve == i ? at : place[sorted[at].id ^ 1];
      }
    }
  }

  // Marks the strands of curve i that nobody can walk. One that is too short to tell is closed, and
  // its two cuts become one vertex. Any other can leave the site or enter a solid only where a
  // curve of those crosses it, so one point is tested between two such crossings.
  void close_strands(Index i, const std::vector<Cut>& sorted, Sets& vertices) {
    const Index last = made_.first_cut[i + 1] - 1;
    made_.closed[last] = 1;
    bool is_walkable = true;
    for (Index from = made_.first_cut[i], at = from + 1; at <= last; ++at) {
      if (sorted[at].t - sorted[at - 1].t < kSame) {
        made_.closed[at - 1] = 1;
        merge(at - 1, at, sorted, vertices);
      }
      if (at < last && sorted[at].curve >= ground_) continue;
      const bool is_uncut = from == made_.first_cut[i] && at == last &&
                            std::min(sorted[from].curve, sorted[at].curve) >= ground_;
      if (!is_uncut || last_walkable_ != i - 1 || !goes_on_[i]) {
        const Vec middle = made_.curves[i].at((sorted[from].t + sorted[at].t) / 2);
        is_walkable = scene_.site.side(middle) >= 0 && scene_.solids.side(middle) <= 0;
      }
      if (!is_walkable) std::fill(made_.closed.begin() + from, made_.closed.begin() + at, 1);
      if (is_walkable && is_uncut) last_walkable_ = i;
      from = at;
    }
  }

  // Makes one vertex of two. The cuts at a vertex form a cycle of `next` links. Swapping two links
  // joins two cycles, but would split a single one, so `vertices` tracks which cuts share a cycle.
  void merge(Index a, Index b, const std::vector<Cut>& sorted, Sets& vertices) {
    const auto vertex = [&](Index at) {
      const Index id = sorted[at].id, partner = sorted[at].curve;
      return vertices.find(id / 2 == ends_[partner] / 2 ? id : id & ~1);
    };
    if (vertex(a) == vertex(b)) return;
    vertices.join(vertex(a), vertex(b));
    std::swap(made_.next[a], made_.next[b]);
  }

  const Scene& scene_;
  std::size_t most_cuts_;
  Skeleton& made_;
  std::vector<std::vector<Patch>> footprints_;  // the items point into these
  std::vector<Item> items_;
  std::vector<Cut> cuts_, along_;
  // For each curve, the cut at its first end.
  std::vector<Index> ends_;
  // For each curve, whether it goes on from the one before it.
  std::vector<bool> goes_on_;
  Sets islands_{0};
  // How many curves the site and the solids have.
  Index ground_ = 0;
  // The last curve that was found walkable from end to end, with none of those crossing it.
  Index last_walkable_ = kNone;
};

}  // namespace

Skeleton::Skeleton(const Scene& scene, const std::vector<Index>& cameras, std::size_t most_cuts,
                   const Control& control) {
  is_whole = SkeletonBuilder(scene, most_cuts, *this).build(cameras, control);
}

}  // namespace camfence::verifier
