#include "links.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "box_round.hpp"
#include "inscribed.hpp"

namespace camfence {
namespace {

// Each part that two clipped footprints share has a corner: a corner of the sectors' intersection
// that is inside the site, or the end of a boundary part of one that is inside the other.
template <class Found>
bool find_clipped_witness(const Site& site, const Shape& a, const Shape& b, Found&& found) {
  if (a.clip == nullptr || b.clip == nullptr) return find_witness(a.sector, b.sector, found);
  const Point offset = b.sector.centre - a.sector.centre;
  for (const BoundaryPart& part : a.clip->boundary) {
    for (const Point p : {part.from, part.to}) {
      if (b.sector.contains(p - offset) && found(p)) return true;
    }
  }
  for (const BoundaryPart& part : b.clip->boundary) {
    for (const Point p : {part.from + offset, part.to + offset}) {
      if (a.sector.contains(p) && found(p)) return true;
    }
  }
  return find_witness(a.sector, b.sector,
                      [&](Point p) { return site.contains(a.sector.centre + p) && found(p); });
}

// Whether the site holds a whole box.
bool holds(const Site& site, const Box& box) {
  bool is_met = false;
  site.near(box_round(box.low, box.high, kTouch), [&](const Edge&) { is_met = true; });
  return !is_met && site.contains(box.low);
}

void link_broken(const Site& site, const Shape& a, const Shape& b, std::vector<Index>& links) {
  const auto piece_at = [](const Shape& shape, Point p) {
    const Index piece = shape.clip == nullptr ? 0 : locate(shape.sector, *shape.clip, p);
    return piece == kNone ? kNone : shape.first_piece + piece;
  };
  const std::size_t begin = links.size();
  find_clipped_witness(site, a, b, [&](Point p) {
    const Index own = piece_at(a, p), other = piece_at(b, p + (a.sector.centre - b.sector.centre));
    bool is_new = own != kNone && other != kNone;
    for (std::size_t i = begin; is_new && i < links.size(); i += 2) {
      is_new = links[i] != own || links[i + 1] != other;
    }
    if (is_new) links.insert(links.end(), {own, other});
    return false;
  });
}

// One task's pairs go through three tests, each dearer and surer than the last: inscribed discs,
// inscribed polygons, and the true arcs. The first two sort pairs without a branch.
class LinkSearch {
 public:
  LinkSearch(const Site& site, Span<Shape> shapes, const PairIndex& index,
             const PairIndex::Task& task)
      : site_(site),
        shapes_(shapes),
        index_(index),
        task_(task),
        cameras_(index.shapes(task)),
        sure_(2 * cameras_.size() + 2),
        open_(cameras_.size()),
        verdicts_(cameras_.size()) {
    polygons_.reserve(cameras_.size());
    entries_.reserve(cameras_.size());
    SpanAngles angles(0);
    Box all_round;
    for (std::size_t i = 0; i < cameras_.size(); ++i) {
      const Shape& ahead = shapes[cameras_[std::min(i + 8, cameras_.size() - 1)]];
      detail::prefetch(&ahead);
      detail::prefetch(&ahead.pieces);
      const Shape& shape = shapes[cameras_[i]];
      if (shape.sector.span != angles.span) angles = SpanAngles(shape.sector.span);
      polygons_.emplace_back(shape.sector, angles);
      const int clip_level =
          shape.pieces > 1 ? kInconclusive : static_cast<int>(shape.clip != nullptr);
      entries_.push_back({inscribed_disc(shape.sector, angles), shape.first_piece, clip_level});
      if (shape.sector.is_full()) all_round.include(shape.sector.centre);
    }
    holds_midpoints_ = all_round.low.x <= all_round.high.x && holds(site, all_round);
  }

  std::vector<Index> links() {
    std::vector<Index> links;
    Buffer<Index> scratch;
    for (std::size_t own = 0; own < task_.own_count; ++own) {
      const InscribedDisc disc = entries_[own].disc;
      sure_count_ = 0;
      Span<Index> open =
          filter(own, index_.partners(task_, own, scratch), [&](std::size_t, const Entry& other) {
            const Point apart = other.disc.centre - disc.centre;
            const double reach = disc.radius + other.disc.radius;
            return kUnsure + static_cast<int>(dot(apart, apart) < reach * reach);
          });
      if (std::isfinite(polygons_[own].slack)) {
        test_separating_axes(polygons_[own], polygons_.data(), open, verdicts_.data());
        open = filter(own, open, [&](std::size_t i, const Entry&) { return verdicts_[i]; });
      }
      links.insert(links.end(), sure_.data(), sure_.data() + sure_count_);
      for (const Index other : open) {
        const Shape &a = shapes_[cameras_[own]], &b = shapes_[cameras_[other]];
        if (a.pieces + b.pieces > 2) {
          link_broken(site_, a, b, links);
        } else if (meet_midway(a.sector, b.sector) ||
                   find_clipped_witness(site_, a, b, [](Point) { return true; })) {
          links.push_back(a.first_piece);
          links.push_back(b.first_piece);
        }
      }
    }
    return links;
  }

 private:
  // That two sectors meet proves no link if both are clipped, or if either is broken.
  static constexpr int kInconclusive = 2;

  struct Entry {
    InscribedDisc disc;
    Index piece;
    int clip_level;
  };

  // Whether the point midway between the cameras shows a link, as it mostly does if they see all
  // round.
  bool meet_midway(const Sector& a, const Sector& b) const {
    const Point half = 0.5 * (b.centre - a.centre);
    return a.is_full() && b.is_full() && a.spans(half) && b.spans(half) &&
           (holds_midpoints_ || site_.contains(a.centre, half));
  }

  // Notes the sure links, drops the pairs that are apart, and returns the rest.
  template <class VerdictOf>
  Span<Index> filter(std::size_t own, Span<Index> partners, VerdictOf&& verdict_of) {
    const Entry a = entries_[own];
    Index *sure = sure_.data() + sure_count_, *open = open_.data();
    for (std::size_t i = 0; i < partners.size(); ++i) {
      const Index partner = partners[i];
      const Entry& b = entries_[partner];
      const int verdict = verdict_of(i, b);
      const int is_link = static_cast<int>(verdict == kMeet) &
                          static_cast<int>(a.clip_level + b.clip_level < kInconclusive);
      sure[0] = a.piece, sure[1] = b.piece;
      sure += 2 * is_link;
      *open = partner;
      open += static_cast<int>(verdict != kApart) - is_link;
    }
    sure_count_ = sure - sure_.data();
    return {open_.data(), static_cast<std::size_t>(open - open_.data())};
  }

  const Site& site_;
  Span<Shape> shapes_;
  const PairIndex& index_;
  const PairIndex::Task& task_;
  Span<Index> cameras_;
  std::vector<InscribedPolygon> polygons_;
  std::vector<Entry> entries_;
  Buffer<Index> sure_, open_;
  Buffer<Verdict> verdicts_;
  std::size_t sure_count_ = 0;
  bool holds_midpoints_ = false;  // the site holds the box round those that see all round
};

}  // namespace

Buffer<Index> find_links(const Site& site, Span<Shape> shapes, const PairIndex& index,
                         std::size_t max_links, const Control& control) {
  return index.gather_links(max_links, control, [&](const PairIndex::Task& task) {
    return LinkSearch(site, shapes, index, task).links();
  });
}

}  // namespace camfence
